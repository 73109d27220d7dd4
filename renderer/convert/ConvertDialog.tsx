import { useMemo, useState, type ReactNode } from 'react';
import { CONVERT_FORMATS, type ConvertFormat } from '../../core/tools/convert/types.js';
import type { ConvertRequest } from '../../electron/api/codec/convert.js';
import { usePreference } from '../app/store.js';
import { getDocument } from '../editor/documents.js';
import { nameOfFiles } from '../tools/jobs.js';
import { UnsavedNotice } from '../tools/parts.js';
import { StreamBoxes } from '../tools/StreamBoxes.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { Field } from '../ui/Field.js';
import { TextField } from '../ui/TextField.js';
import { BatchPlan, SinglePlan, usePlans } from './Plans.js';
import { convertMany, convertOne } from './write.js';

const FORMATS: Record<ConvertFormat, string> = {
  mp4: 'MP4: H.264 and AAC, plays everywhere',
  mkv: 'MKV: streams copied as they are',
  flac: 'FLAC: sound without further loss',
  mp3: 'MP3: sound that plays everywhere',
  wav: 'WAV: uncompressed sound',
  wma: 'WMA: the sound copied out',
};
const DEPTHS = { s16: '16 bits', s24: '24 bits', s32: '32 bits', f32: 'Floating point' };

function Tick({
  checked,
  onChange,
  children,
}: {
  checked: boolean;
  onChange(checked: boolean): void;
  children: string;
}): ReactNode {
  return (
    <label className="row">
      <input type="checkbox" checked={checked} onChange={({ target }) => onChange(target.checked)} />
      {children}
    </label>
  );
}

export function ConvertDialog({ paths, close }: { paths: string[] } & DialogProps): ReactNode {
  const [preferred, setPreferred] = usePreference<string>('convertFormat', '');
  const format = CONVERT_FORMATS.find((each) => each === preferred);
  const [{ reencode = false, encoding, language, streams }, setChoices] = useState<ConvertRequest>({});
  const choose = (change: ConvertRequest): void => setChoices((old) => ({ ...old, ...change }));
  const [force, setForce] = useState(false);
  const request = useMemo(
    () => ({
      format,
      reencode: reencode && format === 'mkv',
      encoding: format === 'wav' ? encoding : undefined,
      language,
      streams,
    }),
    [format, reencode, encoding, language, streams],
  );
  const plans = usePlans(paths, request);
  const single = paths.length === 1;
  const plan = plans[0]?.plan;
  const media =
    (single ? getDocument(paths[0]!)?.streams : undefined)?.filter(
      ({ type }) => type === 'audio' || type === 'video',
    ) ?? [];
  const numbers = media.map(({ number }) => number);
  const on = streams ?? plan?.streams.map(({ number }) => number) ?? numbers;

  async function run(): Promise<void> {
    if (await (single ? convertOne(paths[0]!, request, plan!.format) : convertMany(paths, request, force))) close();
  }

  return (
    <Dialog
      title={`Convert ${nameOfFiles(paths)}`}
      close={close}
      size={single ? 'wide' : 'large'}
      submit={{ label: 'Convert…', run, disabled: single && !plan }}
    >
      <UnsavedNotice paths={paths} />
      <div className="form-row">
        <Field label="Format" className="spacer">
          <select value={format ?? ''} onChange={({ target }) => setPreferred(target.value)}>
            <option value="">What suits {single ? 'it' : 'each file'}: MP4, FLAC or MP3</option>
            {CONVERT_FORMATS.map((each) => (
              <option key={each} value={each}>
                {FORMATS[each]}
              </option>
            ))}
          </select>
        </Field>
        {format === 'wav' && (
          <Field label="Depth">
            <select
              value={encoding ?? ''}
              onChange={({ target }) => choose({ encoding: (target.value || undefined) as typeof encoding })}
            >
              <option value="">As the source</option>
              {Object.entries(DEPTHS).map(([value, label]) => (
                <option key={value} value={value}>
                  {label}
                </option>
              ))}
            </select>
          </Field>
        )}
        {!single && (
          <Field label="Only this language">
            <TextField
              placeholder="All, or a tag such as de"
              value={language ?? ''}
              onCommit={(text) => choose({ language: text.trim() || undefined })}
            />
          </Field>
        )}
      </div>
      {format === 'mkv' && (
        <Tick checked={reencode} onChange={(checked) => choose({ reencode: checked })}>
          Re-encode as H.264 and AAC or FLAC, for players without the Windows Media codecs
        </Tick>
      )}
      {media.length > 1 && (
        <StreamBoxes
          streams={media}
          off={numbers.filter((number) => !on.includes(number))}
          onChange={(off) => choose({ streams: numbers.filter((number) => !off.includes(number)) })}
        />
      )}
      {!single && (
        <Tick checked={force} onChange={setForce}>
          Replace files that an earlier run has finished, instead of skipping them
        </Tick>
      )}
      {single ? <SinglePlan planned={plans[0]} /> : <BatchPlan plans={plans} total={paths.length} />}
    </Dialog>
  );
}
