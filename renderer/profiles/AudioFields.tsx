import type { ReactNode } from 'react';
import { formatBitrate } from '../../core/asf/units.js';
import { codecNameOf, FormatTag, type AudioStream } from '../../core/profile/model.js';
import { withAudioSettings, type AudioSettings } from '../../core/profile/streams.js';
import { channelsName, describeRate } from '../../core/profile/summary.js';
import { Choice } from './fields.js';
import { notesOf } from './findings.js';
import type { FormProps } from './StreamForm.js';

interface Codec {
  label: string;
  sampleRates: number[];
  channels: number[];
  bits: number[];
  /** In kbit/s; none where the format decides. */
  bitrates: number[];
}

const wma = {
  sampleRates: [8000, 11_025, 16_000, 22_050, 32_000, 44_100, 48_000],
  channels: [1, 2],
  bits: [16],
  bitrates: [24, 32, 40, 48, 64, 80, 96, 128, 160, 192, 256, 320],
};
const wide = { sampleRates: [44_100, 48_000, 88_200, 96_000], channels: [2, 6, 8], bits: [16, 24] };

const CODECS = new Map<number, Codec>([
  [FormatTag.wma2, { ...wma, label: 'Windows Media Audio 2 to 9' }],
  [FormatTag.wma1, { ...wma, label: 'Windows Media Audio 1' }],
  [
    FormatTag.pcm,
    {
      label: 'PCM (uncompressed)',
      sampleRates: [...wma.sampleRates, 88_200, 96_000, 192_000],
      channels: [1, 2, 6, 8],
      bits: [8, 16, 24, 32],
      bitrates: [],
    },
  ],
  [
    FormatTag.wmaPro,
    { ...wide, label: 'WMA Professional (not encoded here)', bitrates: [128, 192, 256, 384, 440, 640, 768] },
  ],
  [FormatTag.wmaLossless, { ...wide, label: 'WMA Lossless (not encoded here)', bitrates: [] }],
  [
    FormatTag.wmaVoice,
    {
      label: 'WMA Voice (not encoded here)',
      sampleRates: [8000, 11_025, 16_000, 22_050],
      channels: [1],
      bits: [16],
      bitrates: [4, 5, 8, 10, 12, 16, 20],
    },
  ],
]);

const nearest = (value: number, options: number[]): number =>
  options.toSorted((a, b) => Math.abs(a - value) - Math.abs(b - value))[0] ?? value;
const kilohertz = (rate: number): string => `${rate / 1000} kHz`;

/** Moves every other setting to the nearest that the codec has. */
function withCodec(stream: AudioStream, formatTag: number): AudioStream {
  const { sampleRates, channels, bits, bitrates } = CODECS.get(formatTag)!;
  const changed = withAudioSettings(stream, {
    formatTag,
    sampleRate: nearest(stream.format.sampleRate, sampleRates),
    channels: nearest(stream.format.channels, channels),
    bitsPerSample: nearest(stream.format.bitsPerSample, bits),
    bitrate: nearest(stream.bitrate / 1000, bitrates) * 1000,
  });
  return {
    ...changed,
    rate: formatTag === FormatTag.wmaLossless ? { mode: 'quality', quality: 100 } : { mode: 'constant' },
  };
}

export function AudioFields({ stream, findings, onChange }: FormProps<AudioStream>): ReactNode {
  const { format, rate } = stream;
  const codec = CODECS.get(format.formatTag);
  const setting = (
    field: keyof AudioSettings,
    label: string,
    values: number[] = [],
    describe: (value: number) => string,
  ): ReactNode => (
    <Choice
      label={label}
      value={field === 'bitrate' ? stream.bitrate : format[field]}
      options={values.map((value) => [value, describe(value)])}
      describe={describe}
      onChange={(value) => onChange(withAudioSettings(stream, { [field]: value }))}
      {...notesOf(findings, field)}
    />
  );
  return (
    <>
      <Choice
        label="Codec"
        className="wide"
        value={format.formatTag}
        options={[...CODECS].map(([tag, { label }]) => [tag, label])}
        describe={() => codecNameOf(stream)}
        onChange={(tag) => onChange(withCodec(stream, tag))}
        {...notesOf(findings, 'codec')}
      />
      {rate.mode !== 'quality' &&
        setting(
          'bitrate',
          'Bit rate',
          codec?.bitrates.map((each) => each * 1000),
          formatBitrate,
        )}
      {setting('sampleRate', 'Sample rate', codec?.sampleRates, kilohertz)}
      {setting('channels', 'Channels', codec?.channels, channelsName)}
      {setting('bitsPerSample', 'Sample size', codec?.bits, (bits) => `${bits}-bit`)}
      {rate.mode !== 'constant' && (
        <Choice<string>
          label="Rate control"
          value={rate.mode}
          options={[['constant', 'Constant']]}
          describe={() => `Variable, ${describeRate(stream)}`}
          onChange={() => onChange(withCodec(stream, codec?.bitrates.length ? format.formatTag : FormatTag.pcm))}
          {...notesOf(findings, 'rate')}
        />
      )}
    </>
  );
}
