// ASX, WAX and WVX look like XML, but players took any letter case, bare ampersands and missing end tags.
import { Parser } from 'htmlparser2';
import { AsfError } from '../../asf/error.js';
import { tryParseTime } from '../../asf/time.js';
import { isUrl } from '../urls.js';
import type {
  MarkerReference,
  Playlist,
  PlaylistDescription,
  PlaylistEntry,
  PlaylistReference,
  PlaylistSpan,
} from './model.js';

type Attributes = Record<string, string | undefined>;

interface Draft {
  entry: PlaylistEntry;
  span: PlaylistSpan;
  base?: string;
}

const TEXT_ELEMENTS = ['title', 'author', 'copyright', 'abstract'] as const;
const MAX_TAGS = 50_000;

/** Mends the brackets and quoting that would make a tokenizer swallow what follows them. */
function mendMarkup(text: string): string {
  return text
    .replace(/< {1,8}(?=\/? ?(?:asx|entry|entryref|ref|title|base|starttime|duration)\b)/gi, '<')
    .replace(/<(?![a-z/!?])/gi, '&lt;')
    .replace(/(?<=\w ?= ?)[“”„‘’]([^"<>“”‘’\n]*)[“”‘’"]/g, '"$1"')
    .replace(/(?<=<\w+\s+\w+ ?= ?)("[^"<>\n]*?) ?(\/?>)(?=[ \t]*(?:\n|<|$))/g, '$1"$2')
    .replace(/(?<=<\w+\s+\w+ ?= ?)([^\s"'<>]+)\/>/g, '$1 />');
}

function joinBase(base: string | undefined, href: string): string {
  if (!base || isUrl(href) || /^([a-z]:[\\/]|\\\\)/i.test(href)) return href;
  const folder = /[\\/]$/.test(base) ? base : `${base}/`;
  return href.startsWith('/') && isUrl(base) && URL.canParse(href, base) ? new URL(href, base).href : folder + href;
}

function markerOf({ name, number }: Attributes): MarkerReference | undefined {
  return /^\s*\d+\s*$/.test(number ?? '') ? Number(number) : name;
}

class AsxReader {
  private readonly playlist: Playlist = { entries: [], params: [], logUrls: [], warnings: [] };
  private readonly drafts: Draft[] = [];
  private draft?: Draft;
  /** A REF that is still open, with what stands in it. That is the entry's unless an end tag says otherwise. */
  private open?: { reference: PlaylistReference; span: PlaylistSpan };
  private text?: { name: (typeof TEXT_ELEMENTS)[number]; value: string };
  private base?: string;
  private repeats?: PlaylistEntry['repeats'];
  /** Entries of an event play only when a script command names it. */
  private inEvent = false;
  private tags = 0;

  constructor(private readonly lineAt: () => number) {}

  private get subject(): PlaylistDescription {
    return this.draft?.entry ?? this.playlist;
  }

  openTag(name: string, attributes: Attributes): void {
    if (++this.tags > MAX_TAGS) throw new AsfError('too-large', `a playlist may have up to ${MAX_TAGS} elements`);
    const textName = TEXT_ELEMENTS.find((each) => each === name);
    const href = attributes.href?.replace(/\s*\n\s*/g, '').trim();
    const span = this.open?.span ?? this.draft?.span ?? {};
    if (!/^(b|i|u|br|font|a)$/.test(name)) this.endText();
    if (textName) this.text = { name: textName, value: '' };
    else if (name === 'entry') this.startEntry();
    else if (name === 'ref' || name === 'entryref') this.addReference(href, name === 'entryref');
    else if (name === 'base' && this.draft) this.draft.base = href;
    else if (name === 'base') this.base = href;
    else if (name === 'logurl' && href) this.subject.logUrls.push(href);
    else if (name === 'param' && attributes.name) this.subject.params.push([attributes.name, attributes.value ?? '']);
    else if (name === 'starttime') span.startMs = this.time(name, attributes.value);
    else if (name === 'duration') span.durationMs = this.time(name, attributes.value);
    else if (name === 'startmarker') span.startMarker = markerOf(attributes);
    else if (name === 'endmarker') span.endMarker = markerOf(attributes);
    else if (name === 'repeat')
      this.repeats = /^\s*\d+\s*$/.test(attributes.count ?? '') ? Number(attributes.count) : 'forever';
    else if (name === 'event') this.inEvent = true;
  }

  closeTag(name: string, implied: boolean): void {
    if (name === this.text?.name) this.endText();
    if (name === 'ref') this.endReference(!implied);
    if (name === 'entry') this.endEntry();
    if (name === 'repeat') this.repeats = undefined;
    if (name === 'event') this.inEvent = false;
  }

  addText(text: string): void {
    if (this.text) this.text.value += text;
  }

  finish(): Playlist {
    this.endText();
    this.endEntry();
    for (const { entry, span, base = this.base } of this.drafts) {
      const references = entry.references.map((each) => ({ ...span, ...each, href: joinBase(base, each.href) }));
      if (references.length > 0) this.playlist.entries.push({ ...entry, references });
      else
        this.playlist.warnings.push(
          `an entry${entry.title ? ` ("${entry.title}")` : ''} names no media, and was left out`,
        );
    }
    return this.playlist;
  }

  private time(element: string, value = ''): number {
    // Players take 0:90 for a minute and a half.
    const parts = value
      .split(':')
      .map((part) => (/^\s*\d*[.,]?\d+\s*$/.test(part) ? Number(part.replace(',', '.')) : NaN));
    const timeMs = tryParseTime(value) ?? Math.round(parts.reduce((sum, part) => sum * 60 + part, 0) * 1000);
    if (Number.isSafeInteger(timeMs) && parts.length <= 3) return timeMs;
    throw new AsfError(
      'invalid-playlist',
      `line ${this.lineAt()}: "${value}" in ${element.toUpperCase()} is not a time like 00:01:30.5`,
    );
  }

  private startEntry(): Draft {
    this.endEntry();
    this.draft = { entry: { references: [], params: [], logUrls: [], repeats: this.repeats }, span: {} };
    if (!this.inEvent) this.drafts.push(this.draft);
    return this.draft;
  }

  private endEntry(): void {
    this.endReference(false);
    this.draft = undefined;
  }

  private addReference(href: string | undefined, ownEntry: boolean): void {
    this.endReference(false);
    const stray = ownEntry || !this.draft;
    const { entry } = stray || !this.draft ? this.startEntry() : this.draft;
    if (href) entry.references.push((this.open = { reference: { href }, span: {} }).reference);
    if (stray) this.endEntry();
  }

  private endReference(hasEndTag: boolean): void {
    if (this.open) Object.assign(hasEndTag ? this.open.reference : (this.draft?.span ?? {}), this.open.span);
    this.open = undefined;
  }

  private endText(): void {
    if (this.text) this.subject[this.text.name] = this.text.value.replace(/\s+/g, ' ').trim();
    this.text = undefined;
  }
}

export function parseAsx(source: string): Playlist {
  const text = mendMarkup(source);
  const reader = new AsxReader(() => text.slice(0, parser.startIndex).split('\n').length);
  const parser: Parser = new Parser(
    {
      onopentag: (name, attributes) => reader.openTag(name.replace(/^.*:/, ''), attributes),
      onclosetag: (name, implied) => reader.closeTag(name.replace(/^.*:/, ''), implied),
      ontext: (content) => reader.addText(content),
    },
    { xmlMode: true, lowerCaseTags: true, lowerCaseAttributeNames: true },
  );
  parser.end(text);
  return reader.finish();
}
