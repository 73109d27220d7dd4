import { useState, type ReactNode } from 'react';
import { formatTime, parseTime } from '../../core/asf/time.js';
import { checkAttribute, type Attribute } from '../../core/edit/attributes.js';
import { KNOWN_ATTRIBUTES, knownAttribute } from '../../core/edit/known-attributes.js';
import {
  decodeLyrics,
  encodeLyrics,
  LYRICS_ATTRIBUTE,
  LYRICS_CONTENT_TYPES,
  type SynchronisedLyrics,
} from '../../core/edit/lyrics.js';
import { ATTRIBUTE_TYPES, parseValue, valueText, type AttributeType, type TypedValue } from '../../core/edit/values.js';
import { showValue } from '../../core/edit/wording.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { Field } from '../ui/Field.js';
import { putValue, type AttributeRow } from './attribute-rows.js';
import type { DocumentsProps } from './edit.js';

const TYPE_LABELS: Record<AttributeType, string> = {
  string: 'Text (string)',
  binary: 'Bytes (binary)',
  bool: 'True or false (bool)',
  dword: '32-bit number (dword)',
  qword: '64-bit number (qword)',
  word: '16-bit number (word)',
  guid: 'GUID',
};
/** Above this, bytes are not offered as hexadecimal to edit. */
const EDITABLE_BYTES = 16 * 1024;
const IN_MILLISECONDS = 2;
const NO_LYRICS: SynchronisedLyrics = { timeFormat: IN_MILLISECONDS, contentType: 1, descriptor: '', lines: [] };

function lyricsOf(attribute: Attribute | undefined): SynchronisedLyrics | undefined {
  return attribute?.name === LYRICS_ATTRIBUTE && attribute.type === 'binary'
    ? decodeLyrics(attribute.value)
    : undefined;
}

function lyricsText({ timeFormat, lines }: SynchronisedLyrics): string {
  return lines
    .map(
      ({ time, text }) => `${timeFormat === IN_MILLISECONDS ? formatTime(time) : time} ${text.replace(/\r?\n/g, '↵')}`,
    )
    .join('\n');
}

/** Also reads the `[1:23.45]Text` lines of an LRC file. */
function parseLyrics(text: string, lyrics: SynchronisedLyrics): TypedValue {
  const lines = text
    .split('\n')
    .filter((line) => line.trim() !== '' && !/^\[[a-z]+:.*\]$/i.test(line))
    .map((line) => {
      const [, time = '', words = ''] = /^\s*\[?([^\s\]]*)\]? ?(.*)$/.exec(line) ?? [];
      return {
        time: lyrics.timeFormat === IN_MILLISECONDS ? parseTime(time) : Number(time),
        text: words.replaceAll('↵', '\n'),
      };
    });
  return { type: 'binary', value: encodeLyrics({ ...lyrics, lines: lines.sort((a, b) => a.time - b.time) }) };
}

export function AttributeDialog({
  documents,
  row,
  close,
}: DocumentsProps & { row?: AttributeRow } & DialogProps): ReactNode {
  const original = row?.attribute;
  const tooLarge = original?.type === 'binary' && original.value.length > EDITABLE_BYTES && !lyricsOf(original);
  const [name, setName] = useState(original?.name ?? '');
  const [type, setType] = useState(original?.type ?? 'string');
  const [stream, setStream] = useState(original?.stream ?? 0);
  const [languageTag, setLanguageTag] = useState(row?.languageTag ?? '');
  const [lyrics, setLyrics] = useState(lyricsOf(original) ?? NO_LYRICS);
  const [originalText] = useState(() =>
    !original ? '' : tooLarge ? showValue(original) : lyricsOf(original) ? lyricsText(lyrics) : valueText(original),
  );
  const [text, setText] = useState(originalText);
  const isLyrics = name === LYRICS_ATTRIBUTE && type === 'binary';
  const { streams, contents } = documents[0]!;

  function apply(): void {
    const untouched =
      original?.type === type &&
      text === originalText &&
      lyrics.contentType === (lyricsOf(original) ?? lyrics).contentType;
    const value = untouched
      ? original
      : isLyrics
        ? parseLyrics(text, lyrics)
        : parseValue(type, type === 'bool' ? text || 'false' : text, name);
    const attribute = checkAttribute({ ...value, name: name.trim(), stream, language: 0 });
    putValue(documents, row, { attribute, languageTag: languageTag.trim() || undefined });
    close();
  }

  function rename(typed: string): void {
    setName(typed);
    const known = knownAttribute(typed);
    if (known && !original) setType(known.type);
  }

  const hints: Partial<Record<AttributeType, string>> = {
    binary: isLyrics
      ? 'A time and its words on each line, such as 1:23.5 Hello'
      : tooLarge
        ? undefined
        : 'Pairs of hexadecimal digits',
  };
  const valueProps = {
    value: text,
    disabled: tooLarge,
    onChange: (event: { target: { value: string } }) => setText(event.target.value),
  };
  return (
    <Dialog
      title={row ? 'Edit attribute' : 'Add attribute'}
      close={close}
      submit={{ label: row ? 'Apply' : 'Add', run: apply }}
    >
      <div className="form-row">
        <Field label="Name" className="spacer">
          <input
            list="known-attributes"
            spellCheck={false}
            value={name}
            onChange={(event) => rename(event.target.value)}
          />
        </Field>
        <Field label="Type">
          <select
            value={type}
            disabled={tooLarge}
            onChange={(event) => setType(ATTRIBUTE_TYPES[event.target.selectedIndex]!)}
          >
            {ATTRIBUTE_TYPES.map((each) => (
              <option key={each} value={each}>
                {TYPE_LABELS[each]}
              </option>
            ))}
          </select>
        </Field>
      </div>
      {isLyrics && (
        <Field label="Content">
          <select
            value={lyrics.contentType}
            onChange={(event) => setLyrics({ ...lyrics, contentType: event.target.selectedIndex })}
          >
            {LYRICS_CONTENT_TYPES.map((label, i) => (
              <option key={label} value={i}>
                {label}
              </option>
            ))}
          </select>
        </Field>
      )}
      <Field label="Value" hint={row?.mixed ? 'The files differ. Applying gives all of them this value.' : hints[type]}>
        {type === 'bool' ? (
          <select {...valueProps}>
            <option>false</option>
            <option>true</option>
          </select>
        ) : type === 'string' || type === 'binary' ? (
          <textarea rows={isLyrics ? 9 : 4} spellCheck={false} {...valueProps} />
        ) : (
          <input spellCheck={false} {...valueProps} />
        )}
      </Field>
      <div className="form-row">
        <Field label="Applies to" className="spacer">
          <select value={stream} onChange={(event) => setStream(Number(event.target.value))}>
            <option value={0}>The whole file</option>
            {streams.map((each) => (
              <option key={each.number} value={each.number}>{`Stream ${each.number} (${each.type})`}</option>
            ))}
          </select>
        </Field>
        <Field label="Language" className="spacer">
          <input
            list="file-languages"
            placeholder="Default, or a tag like de"
            value={languageTag}
            onChange={(event) => setLanguageTag(event.target.value)}
          />
        </Field>
      </div>
      <datalist id="known-attributes">
        {KNOWN_ATTRIBUTES.map((each) => (
          <option key={each.name} value={each.name} />
        ))}
      </datalist>
      <datalist id="file-languages">
        {contents.languages.map((tag, i) => (
          <option key={i} value={tag} />
        ))}
      </datalist>
    </Dialog>
  );
}
