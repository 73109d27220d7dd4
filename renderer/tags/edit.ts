import type { Attribute } from '../../core/edit/attributes.js';
import { editDocuments, type OpenDocument } from '../editor/documents.js';

export interface DocumentsProps {
  documents: readonly OpenDocument[];
}

export const MIXED = 'Mixed values';

export function editTags(
  documents: readonly OpenDocument[],
  label: string,
  edit: (attributes: readonly Attribute[]) => readonly Attribute[],
): void {
  const paths = documents.map((document) => document.path);
  editDocuments(paths, label, ({ attributes }) => ({ attributes: edit(attributes) }));
}

/** What all the files have, or undefined when they differ. */
export function shared<T>(
  documents: readonly OpenDocument[],
  read: (attributes: readonly Attribute[]) => T,
  same: (a: T, b: T) => boolean = Object.is,
): T | undefined {
  const first = read(documents[0]!.contents.attributes);
  return documents.every((document) => same(first, read(document.contents.attributes))) ? first : undefined;
}
