// The attributes of one or many files as the rows of one table.
import { withLanguage, type Attribute } from '../../core/edit/attributes.js';
import type { Contents } from '../../core/edit/contents.js';
import { groupBy } from '../../core/edit/lists.js';
import { sameValue } from '../../core/edit/values.js';
import { showScope } from '../../core/edit/wording.js';
import { editDocuments, type OpenDocument } from '../editor/documents.js';

/** A language is named by its tag, because its index differs from file to file. */
export interface PlacedValue {
  attribute: Attribute;
  languageTag?: string;
}

export interface AttributeRow extends PlacedValue {
  /** The same for the nth value of one attribute in every file. */
  id: string;
  scope: string;
  /** The files differ in it, or some lack it. */
  mixed: boolean;
}

function rowsOf({ attributes, languages }: Contents): AttributeRow[] {
  const seen = new Map<string, number>();
  return attributes.map((attribute) => {
    const scope = showScope(attribute, languages);
    const key = `${scope}/${attribute.name}`;
    seen.set(key, (seen.get(key) ?? 0) + 1);
    const languageTag = attribute.language > 0 ? languages[attribute.language] : undefined;
    return { id: `${seen.get(key)}/${key}`, attribute, languageTag, scope, mixed: false };
  });
}

export function attributeRows(documents: readonly OpenDocument[]): AttributeRow[] {
  const groups = groupBy(
    documents.flatMap((document) => rowsOf(document.contents)),
    (row) => row.id,
  );
  return [...groups.values()].map((rows) => {
    const first = rows[0]!;
    return {
      ...first,
      mixed: rows.length < documents.length || rows.some((row) => !sameValue(row.attribute, first.attribute)),
    };
  });
}

/** In every file, replaces a row's value, adds one where there is no such row, or removes the row. */
export function putValue(
  documents: readonly OpenDocument[],
  row: AttributeRow | undefined,
  value: PlacedValue | undefined,
): void {
  const label = `${row ? (value ? 'Edit' : 'Remove') : 'Add'} ${(value ?? row)?.attribute.name}`;
  editDocuments(
    documents.map((document) => document.path),
    label,
    (contents) => {
      const index = rowsOf(contents).findIndex((each) => each.id === row?.id);
      if (!value) return { attributes: contents.attributes.filter((_, i) => i !== index) };
      const { languages, language } = value.languageTag
        ? withLanguage(contents.languages, value.languageTag)
        : { ...contents, language: value.attribute.language };
      const attribute = { ...value.attribute, language };
      return {
        languages,
        attributes: index < 0 ? [...contents.attributes, attribute] : contents.attributes.with(index, attribute),
      };
    },
  );
}
