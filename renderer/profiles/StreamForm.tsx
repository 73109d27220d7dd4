import type { ReactNode } from 'react';
import { NO_BYTES } from '../../core/asf/bytes.js';
import { PayloadExtensionGuid, type Guid } from '../../core/asf/guids.js';
import { MajorType, type DataStream, type Profile, type ProfileStream } from '../../core/profile/model.js';
import { EXTENSION_SIZES, LIMITS, type Problem } from '../../core/profile/validate.js';
import { Field } from '../ui/Field.js';
import { Notice } from '../ui/Notice.js';
import { TextField } from '../ui/TextField.js';
import { sentenceOf } from '../ui/toasts.js';
import { AudioFields } from './AudioFields.js';
import { Choice, NumberField, Tick } from './fields.js';
import { notesOf } from './findings.js';
import { VideoFields } from './VideoFields.js';

export interface FormProps<Stream extends ProfileStream> {
  stream: Stream;
  /** Those of this stream. */
  findings: Problem[];
  onChange(stream: Stream): void;
}

const EXTENSIONS: [Guid, string][] = [
  [PayloadExtensionGuid.sampleDuration, 'Sample duration'],
  [PayloadExtensionGuid.timecode, 'SMPTE timecode'],
  [PayloadExtensionGuid.pixelAspectRatio, 'Pixel shape'],
  [PayloadExtensionGuid.contentType, 'Interlacing'],
];
const DATA_KINDS = [
  [MajorType.text, 'Text or other data'],
  [MajorType.file, 'Files'],
  [MajorType.image, 'JPEG images'],
] as const;
const LANGUAGES = `ar-sa cs-cz da-dk de-de el-gr en-gb en-us es-es es-mx fi-fi fr-ca fr-fr he-il hi-in hu-hu it-it ja-jp
  ko-kr nb-no nl-nl pl-pl pt-br pt-pt ro-ro ru-ru sv-se th-th tr-tr uk-ua vi-vn zh-cn zh-tw`.split(/\s+/);
const languageNames = new Intl.DisplayNames('en', { type: 'language', languageDisplay: 'standard' });
const LANGUAGE_OPTIONS = LANGUAGES.map((tag) => [tag, languageNames.of(tag)!] as const).sort((a, b) =>
  a[1].localeCompare(b[1]),
);
/** Problems of these have no control to stand beside. */
const GENERAL_FIELDS = ['number', 'format', 'extensions'];

export const streamTitle = ({ name, type, number }: { name?: string; type: string; number: number }): string =>
  name?.trim() || `${type[0]!.toUpperCase()}${type.slice(1)} ${number}`;

function DataKind({ stream, onChange }: FormProps<DataStream>): ReactNode {
  const choose = (majorType: string): void => {
    const type = majorType === MajorType.file ? 'file' : majorType === MajorType.image ? 'image' : 'binary';
    onChange({ ...stream, type, majorType, typeData: undefined });
  };
  return (
    <Choice<string>
      label="Holds"
      value={stream.majorType}
      options={DATA_KINDS}
      describe={() => 'Data of its own kind'}
      onChange={choose}
    />
  );
}

function Extensions({ stream, onChange }: FormProps<ProfileStream>): ReactNode {
  const offered = stream.type === 'video' ? EXTENSIONS : stream.type === 'audio' ? EXTENSIONS.slice(0, 1) : [];
  const others = stream.extensions.filter(({ system }) => !offered.some(([each]) => each === system));
  const toggle = (system: Guid, wanted: boolean): void => {
    const rest = stream.extensions.filter((each) => each.system !== system);
    onChange({
      ...stream,
      extensions: wanted ? [...rest, { system, dataSize: EXTENSION_SIZES[system]!, info: NO_BYTES }] : rest,
    });
  };
  return [...offered, ...others.map(({ system }) => [system, `Extension ${system}`] as const)].map(
    ([system, label]) => (
      <Tick
        key={system}
        checked={stream.extensions.some((each) => each.system === system)}
        onChange={(wanted) => toggle(system, wanted)}
      >
        {label}
      </Tick>
    ),
  );
}

/** Streams that name one input are encoded from one source. */
function InputChoice({ profile, stream, onChange }: FormProps<ProfileStream> & { profile: Profile }): ReactNode {
  const peers = profile.streams.filter(
    (each) => each !== stream && each.type === stream.type && each.input !== '' && each.language === stream.language,
  );
  if (peers.length === 0) return null;
  const shared = peers.filter((each, i) => peers.findIndex(({ input }) => input === each.input) === i);
  let own = shared.some((each) => each.input === stream.input) ? `${stream.type}${stream.number}` : stream.input;
  while (shared.some((each) => each.input === own)) own += '+';
  return (
    <Choice
      label="Made from"
      value={stream.input}
      options={[[own, 'Its own input'], ...shared.map((each) => [each.input, `As stream ${each.number}`] as const)]}
      onChange={(input) => onChange({ ...stream, input })}
    />
  );
}

export function StreamForm(props: FormProps<ProfileStream> & { profile: Profile }): ReactNode {
  const { stream, findings, onChange } = props;
  const isMedia = stream.type === 'audio' || stream.type === 'video';
  return (
    <div className="stream-form stack">
      <div className="form-grid">
        <Field label="Stream name" className="wide">
          <TextField value={stream.name} maxLength={256} onCommit={(name) => onChange({ ...stream, name })} />
        </Field>
        <Choice
          label="Language"
          value={stream.language ?? ''}
          options={[['', 'Not stated'], ...LANGUAGE_OPTIONS]}
          onChange={(tag) => onChange({ ...stream, language: tag || undefined })}
          {...notesOf(findings, 'language')}
        />
        {stream.type === 'audio' && <AudioFields {...props} stream={stream} />}
        {stream.type === 'video' && <VideoFields {...props} stream={stream} />}
        {'majorType' in stream && <DataKind {...props} stream={stream} />}
        {!isMedia && (
          <NumberField
            label="Bit rate (kbit/s)"
            value={stream.bitrate}
            range={[0, LIMITS.bitrate[1]]}
            scale={1000}
            onChange={(bitrate) => onChange({ ...stream, bitrate })}
            {...notesOf(findings, 'bitrate')}
          />
        )}
        <NumberField
          label="Buffer window (s)"
          value={stream.bufferMs}
          range={LIMITS.bufferMs}
          scale={1000}
          blank={{ text: 'Automatic', choose: () => onChange({ ...stream, bufferMs: undefined }) }}
          onChange={(bufferMs) => onChange({ ...stream, bufferMs })}
          {...notesOf(findings, 'bufferMs')}
        />
        <InputChoice {...props} />
      </div>
      <div className="ticks" role="group" aria-label="Transport and payload extensions">
        <Tick checked={stream.reliable} onChange={(reliable) => onChange({ ...stream, reliable })}>
          Reliable transport
        </Tick>
        <Extensions {...props} />
      </div>
      {findings
        .filter(({ field }) => GENERAL_FIELDS.includes(field))
        .map(({ severity, message }) => (
          <Notice key={message} tone={severity}>
            {sentenceOf(message)}
          </Notice>
        ))}
    </div>
  );
}
