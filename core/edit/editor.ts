import { sameBytes } from '../asf/bytes.js';
import { codeOf } from '../asf/error.js';
import type { StreamPriority } from '../asf/layout.js';
import { sameStamp } from '../io/source.js';
import {
  addAttribute,
  findAttributes,
  removeAttribute,
  setAttribute,
  withLanguage,
  type Attribute,
  type AttributeOptions,
} from './attributes.js';
import { checkContents, type Contents } from './contents.js';
import { pictureAttribute, picturesOf, setPicture } from './cover-art.js';
import { byTime, removeEvent } from './events.js';
import { openFileState, readFileState, type FileState } from './file-state.js';
import { describeFile, type FileInfo } from './info.js';
import { pictureFromImage, type Picture } from './picture.js';
import { saveContents, type SaveMethod, type SaveOptions } from './save.js';
import type { AttributeType, TypedValue } from './values.js';

export interface AttributeTarget {
  /** A stream number; the default is the whole file. */
  stream?: number;
  /** A tag such as `de`; the default is the file's first language. */
  language?: string;
  /** How text is read. By default an attribute keeps its type. */
  type?: AttributeType;
}

export type PictureOptions = Partial<Pick<Picture, 'pictureType' | 'description'>>;

/** Edits one file's header. Edits are checked as they are made, and nothing is written until `save`. */
export class AsfEditor {
  #state: FileState;
  #contents: Contents;

  private constructor(state: FileState) {
    this.#state = state;
    this.#contents = state.contents;
  }

  /** Also recovers from a save that a crash interrupted. */
  static async open(path: string): Promise<AsfEditor> {
    return new AsfEditor(await openFileState(path));
  }

  /** The file as it was opened or last saved. */
  get info(): FileInfo {
    return describeFile(this.#state);
  }

  /** With the edits made so far. */
  get contents(): Contents {
    return this.#contents;
  }

  get pictures(): Picture[] {
    return picturesOf(this.#contents.attributes);
  }

  /** Saving could void the file's signature or licence. */
  get signed(): boolean {
    return this.#state.signed;
  }

  /** The latest time that a marker or script command may have; undefined when nothing tells it. */
  get endMs(): number | undefined {
    return this.#state.endMs;
  }

  /** Replaces whole lists. */
  update(changes: Partial<Contents>): this {
    const next = { ...this.#contents, ...changes };
    const streams = this.#state.layout.streams.map((stream) => stream.number);
    checkContents(this.#contents, next, streams, this.endMs);
    this.#contents = {
      ...next,
      markers: changes.markers ? byTime(changes.markers) : next.markers,
      scripts: changes.scripts ? byTime(changes.scripts) : next.scripts,
    };
    return this;
  }

  #resolve({ language: tag, ...target }: AttributeTarget): { languages: readonly string[]; options: AttributeOptions } {
    if (tag === undefined) return { languages: this.#contents.languages, options: target };
    const { languages, language } = withLanguage(this.#contents.languages, tag);
    return { languages, options: { ...target, language } };
  }

  getAttributes(name: string, target: AttributeTarget = {}): Attribute[] {
    return findAttributes(this.#contents.attributes, name, this.#resolve(target).options);
  }

  /** Replaces every value of a name in one stream and language. */
  setAttribute(name: string, value: string | TypedValue | (string | TypedValue)[], target: AttributeTarget = {}): this {
    const { languages, options } = this.#resolve(target);
    return this.update({
      languages,
      attributes: setAttribute(this.#contents.attributes, name, [value].flat(), options),
    });
  }

  addAttribute(name: string, value: string | TypedValue, target: AttributeTarget = {}): this {
    const { languages, options } = this.#resolve(target);
    return this.update({ languages, attributes: addAttribute(this.#contents.attributes, name, value, options) });
  }

  /** Removes a name from every stream and language, unless `target` narrows it. */
  removeAttribute(name: string, target: AttributeTarget = {}): this {
    return this.update({ attributes: removeAttribute(this.#contents.attributes, name, this.#resolve(target).options) });
  }

  /** Replaces the first picture of that type, by default the front cover, or adds one. */
  setPicture(image: Uint8Array, { pictureType, description }: PictureOptions = {}): this {
    const picture = pictureFromImage(image, pictureType, description);
    return this.update({ attributes: setPicture(this.#contents.attributes, picture) });
  }

  addPicture(image: Uint8Array, { pictureType, description }: PictureOptions = {}): this {
    const added = pictureAttribute(pictureFromImage(image, pictureType, description));
    return this.update({ attributes: [...this.#contents.attributes, added] });
  }

  addMarker(timeMs: number, name: string): this {
    return this.update({ markers: [...this.#contents.markers, { timeMs, name }] });
  }

  /** @param index counted from 0 in time order */
  removeMarker(index: number): this {
    return this.update({ markers: removeEvent(this.#contents.markers, index, 'marker') });
  }

  addScript(timeMs: number, type: string, argument: string): this {
    return this.update({ scripts: [...this.#contents.scripts, { timeMs, type, argument }] });
  }

  /** @param index counted from 0 in time order */
  removeScript(index: number): this {
    return this.update({ scripts: removeEvent(this.#contents.scripts, index, 'script command') });
  }

  /** Highest first. */
  setPriorities(priorities: readonly StreamPriority[]): this {
    return this.update({ priorities });
  }

  /** Writes the edits. After a failure the file is whole and the edits are still here, to be saved again. */
  async save(options?: SaveOptions): Promise<SaveMethod> {
    const saving = this.#contents;
    try {
      const method = await saveContents(this.#state, saving, options);
      this.#state = readFileState(this.#state.path);
      if (this.#contents === saving) this.#contents = this.#state.contents;
      return method;
    } catch (error) {
      await this.#forgiveRollback(error);
      throw error;
    }
  }

  /** A failed write that was undone leaves a new modification time, which is no other program's change. */
  async #forgiveRollback(error: unknown): Promise<void> {
    if (codeOf(error) === 'changed') return;
    const now = await openFileState(this.#state.path).catch(() => undefined);
    const same = now && sameStamp({ ...now.stamp, modifiedMs: this.#state.stamp.modifiedMs }, this.#state.stamp);
    if (same && sameBytes(now.headerBytes, this.#state.headerBytes)) this.#state = now;
  }
}
