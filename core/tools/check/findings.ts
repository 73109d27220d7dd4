// What a check can find. Pure, so that the window can use it too.
import { countOf } from '../../asf/units.js';

/** Only an `error` is damage. A `warning` costs a feature such as seeking; a `note` costs nothing. */
export type Severity = 'error' | 'warning' | 'note';

/** By code: what a player will do, and whether a repair mends it. */
const KINDS = {
  unreadable: ['Players refuse the file.', false],
  'damaged-header': ['Most players refuse the file.', true],
  'object-count': ['Strict players refuse the file.', true],
  truncated: ['Playback stops early, and seeking may fail.', true],
  'unfinished-capture': ['Players show no length and may not seek.', true],
  'no-media': ['There is nothing to play.', false],
  'file-size': ['Players take no notice.', true],
  'data-size': ['Players stop early, or take other bytes for media.', true],
  'packet-count': ['Players may stop early or seek to the wrong place.', true],
  duration: ['Players show the wrong length, and may stop early.', true],
  'stray-bytes': ['Strict players stop reading at them.', true],
  'appended-file': ['Players play only the first file.', false],
  'damaged-packets': ['Sound and picture break up here, and some players stop.', true],
  'missing-fragments': ['Sound drops out, or the picture is smeared until the next key frame.', true],
  'missing-samples': ['Sound drops out, or the picture is smeared until the next key frame.', false],
  'undeclared-stream': ['Players skip this data.', false],
  'empty-stream': ['Players that choose this stream get nothing from it.', false],
  'time-jump': ['Players freeze, skip or lose sync here.', true],
  'time-gap': ['Players fall silent or hold the picture.', false],
  'missing-index': ['Windows Media Player cannot seek; other players seek slowly.', true],
  'wrong-index': ['Seeking lands in the wrong place or shows a broken picture.', true],
  'marker-out-of-range': ['Jumping to it fails or ends playback.', true],
  'script-out-of-range': ['The command never runs.', true],
  'attribute-misplaced': ['Windows may not show the value.', true],
  'attribute-type': ['Programs that expect the standard type ignore the value.', true],
  'attribute-malformed': ['The value is not shown, and Windows may refuse the file.', true],
  drm: ['It plays only where its licence is installed.', false],
  'decode-error': ['Players show broken pictures or drop sound here.', false],
  'not-decoded': ['Players need a codec that is not built in here.', false],
} as const satisfies Record<string, readonly [effect: string, mendable: boolean]>;

export type FindingCode = keyof typeof KINDS;

export interface Place {
  /** In bytes from the start of the file. */
  offset?: number;
  timeMs?: number;
  stream?: number;
}

export interface Finding extends Place {
  code: FindingCode;
  severity: Severity;
  message: string;
  /** What a player will do. */
  effect: string;
  /** A repaired copy will not have this fault. What is gone stays gone. */
  mendable: boolean;
}

const LISTED_PER_CODE = 100;
const SEVERITIES: readonly Severity[] = ['error', 'warning', 'note'];

/** Collects findings, and sums up those of one code past the first hundred. */
export class Findings {
  private readonly listed: Finding[] = [];
  private readonly counts = new Map<FindingCode, number>();

  add(code: FindingCode, severity: Severity, message: string, details: Place & { mendable?: boolean } = {}): void {
    const count = (this.counts.get(code) ?? 0) + 1;
    this.counts.set(code, count);
    const [effect, mendable] = KINDS[code];
    if (count <= LISTED_PER_CODE + 1) this.listed.push({ code, severity, message, effect, mendable, ...details });
  }

  has(...codes: FindingCode[]): boolean {
    return codes.some((code) => this.counts.has(code));
  }

  /** The worst first, and otherwise in the order found. */
  list(): Finding[] {
    const findings = [...this.listed];
    for (const [code, count] of this.counts) {
      if (count <= LISTED_PER_CODE + 1) continue;
      const last = findings.findLastIndex((finding) => finding.code === code);
      const message = `There are ${countOf(count - LISTED_PER_CODE, 'more place')} like this from here on.`;
      findings[last] = { ...findings[last]!, message };
    }
    return findings.sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  }
}

export type Verdict = 'damaged' | 'warnings' | 'healthy';

export function verdictOf(findings: readonly Finding[]): Verdict {
  if (findings.some((finding) => finding.severity === 'error')) return 'damaged';
  return findings.some((finding) => finding.severity === 'warning') ? 'warnings' : 'healthy';
}
