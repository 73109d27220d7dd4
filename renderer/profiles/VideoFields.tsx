import type { ReactNode } from 'react';
import { codecNameOf, type RateControl, type VideoStream } from '../../core/profile/model.js';
import { ENCODABLE } from '../../core/profile/substitute.js';
import { formatFrameRate } from '../../core/profile/summary.js';
import { LIMITS } from '../../core/profile/validate.js';
import { Choice, NumberField } from './fields.js';
import { notesOf } from './findings.js';
import type { FormProps } from './StreamForm.js';

const CODECS = [
  ['WMV2', 'Windows Media Video 8'],
  ['WMV1', 'Windows Media Video 7'],
  ['WMV3', 'Windows Media Video 9 (not encoded here)'],
  ['WVC1', 'VC-1 Advanced Profile (not encoded here)'],
  ['MSS2', 'Windows Media Video 9 Screen (not encoded here)'],
  ['WVP2', 'Windows Media Video 9 Image (not encoded here)'],
] as const;

const MODES = [
  ['constant', 'Constant'],
  ['variable', 'Variable, by average'],
  ['peak', 'Variable, with a peak'],
  ['quality', 'Variable, by quality'],
] as const;

const FRAME_RATES = [1, 2, 5, 10, 12, 15, 20, 24_000 / 1001, 24, 25, 30_000 / 1001, 30, 50, 60_000 / 1001, 60];
const BITRATES = [1000, LIMITS.bitrate[1]] as const;

function rateOf(mode: RateControl['mode'], { bitrate }: VideoStream): RateControl {
  if (mode === 'quality') return { mode, quality: 85 };
  return mode === 'peak' ? { mode, peakBitrate: Math.min(BITRATES[1], bitrate * 2), peakBufferMs: 5000 } : { mode };
}

export function VideoFields({ stream, findings, onChange }: FormProps<VideoStream>): ReactNode {
  const { rate } = stream;
  const set = (change: Partial<VideoStream>): void => onChange({ ...stream, ...change });
  const length = (field: 'width' | 'height', label: string): ReactNode => (
    <NumberField
      label={label}
      value={stream[field] || undefined}
      range={ENCODABLE.pictureSize}
      step={2}
      blank={{ text: 'As the input', choose: () => set({ [field]: 0 }) }}
      onChange={(value) => set({ [field]: value })}
      {...notesOf(findings, field)}
    />
  );
  return (
    <>
      <Choice<string>
        label="Codec"
        className="wide"
        value={stream.fourCC}
        options={CODECS}
        describe={() => codecNameOf(stream)}
        onChange={(fourCC) => set({ fourCC, codecData: undefined, complexity: '' })}
        {...notesOf(findings, 'codec')}
      />
      <Choice
        label="Rate control"
        value={rate.mode}
        options={MODES}
        onChange={(mode) => set({ rate: rateOf(mode, stream) })}
      />
      {length('width', 'Width')}
      {length('height', 'Height')}
      <Choice
        label="Frame rate"
        value={FRAME_RATES.find((each) => Math.abs(each - stream.frameRate) < 0.001) ?? stream.frameRate}
        options={[[0, 'As the input'], ...FRAME_RATES.map((each) => [each, `${formatFrameRate(each)} fps`] as const)]}
        describe={(value) => `${formatFrameRate(value)} fps`}
        onChange={(frameRate) => set({ frameRate })}
        {...notesOf(findings, 'frameRate')}
      />
      {rate.mode === 'quality' ? (
        <NumberField
          label="Quality (1 to 100)"
          value={rate.quality}
          range={[1, 100]}
          onChange={(quality) => set({ rate: { ...rate, quality } })}
          {...notesOf(findings, 'rateQuality')}
        />
      ) : (
        <NumberField
          label="Bit rate (kbit/s)"
          value={stream.bitrate}
          range={BITRATES}
          scale={1000}
          onChange={(bitrate) => set({ bitrate })}
          {...notesOf(findings, 'bitrate')}
        />
      )}
      {rate.mode === 'peak' && (
        <>
          <NumberField
            label="Peak (kbit/s)"
            value={rate.peakBitrate}
            range={BITRATES}
            scale={1000}
            onChange={(peakBitrate) => set({ rate: { ...rate, peakBitrate } })}
            {...notesOf(findings, 'peakBitrate')}
          />
          <NumberField
            label="Peak buffer (s)"
            value={rate.peakBufferMs}
            range={LIMITS.bufferMs}
            scale={1000}
            onChange={(peakBufferMs) => set({ rate: { ...rate, peakBufferMs } })}
            {...notesOf(findings, 'peakBufferMs')}
          />
        </>
      )}
      {rate.mode === 'constant' && (
        <NumberField
          label="Sharpness (0 to 100)"
          value={stream.quality}
          range={[0, 100]}
          onChange={(quality) => set({ quality })}
          hint="Higher drops frames sooner"
          {...notesOf(findings, 'quality')}
        />
      )}
      <NumberField
        label="Key frame every (s)"
        value={stream.keyFrameSpacingMs}
        range={[0, 600_000]}
        scale={1000}
        onChange={(keyFrameSpacingMs) => set({ keyFrameSpacingMs })}
        {...notesOf(findings, 'keyFrameSpacingMs')}
      />
    </>
  );
}
