// Sorts jumps of the clock into pauses, single wild times and restarts, and works out the shifts that mend them.
import type { Sample } from '../../asf/sample.js';
import type { Layout } from '../../asf/layout.js';
import { formatTime } from '../../asf/time.js';
import { groupBy } from '../../edit/lists.js';
import { isContinuous } from '../stream-clock.js';
import type { Findings } from './findings.js';
import { BACKWARD_JUMP_MS, FORWARD_JUMP_MS, SPIKE_SAMPLES, type Jump } from './survey.js';

/** A longer pause is believed only when the header's duration has room for it. */
const LONGEST_PAUSE_MS = 600_000;
/** The streams of one restart jump by about as much. */
const SAME_RESTART_MS = 10_000;

/** From this sample of the stream on, times move by this much more. */
export interface Shift {
  stream: number;
  sample: number;
  byMs: number;
}

const sizeOf = (jump: Jump): number => jump.timeMs - jump.expectedMs;

function report(findings: Findings, jump: Jump, code: 'time-jump' | 'time-gap', message: string): void {
  const { stream, offset, expectedMs, timeMs } = jump;
  const place = {
    stream,
    offset,
    timeMs: Math.max(0, jump.sample > SPIKE_SAMPLES ? expectedMs : Math.min(expectedMs, timeMs)),
  };
  findings.add(code, code === 'time-jump' ? 'error' : 'note', message, place);
}

export function judgeJumps(jumps: Iterable<Jump>, layout: Layout, findings: Findings): Shift[] {
  const shifts: Shift[] = [];
  const restarts: Jump[] = [];
  for (const [stream, own] of groupBy(jumps, (jump) => jump.stream)) {
    for (let i = 0; i < own.length; i++) {
      const [jump, next] = [own[i]!, own[i + 1]];
      const [from, to] = [formatTime(jump.expectedMs), formatTime(jump.timeMs)];
      const returns = next && next.sample - jump.sample <= SPIKE_SAMPLES;
      const byMs = -sizeOf(jump);
      const slackMs = Math.max(BACKWARD_JUMP_MS, Math.min(FORWARD_JUMP_MS, Math.abs(byMs) / 2));
      if (returns && Math.abs(sizeOf(jump) + sizeOf(next)) < slackMs) {
        shifts.push({ stream, sample: jump.sample, byMs }, { stream, sample: next.sample, byMs: -byMs });
        report(findings, jump, 'time-jump', `A sample of stream ${stream} at ${from} carries the time ${to}.`);
        i++;
      } else if (byMs > 0 && jump.sample <= SPIKE_SAMPLES && i === 0 && jump.timeMs >= 0) {
        shifts.push({ stream, sample: 0, byMs: -byMs }, { stream, sample: jump.sample, byMs });
        report(
          findings,
          jump,
          'time-jump',
          `Stream ${stream} starts with a sample timed near ${from}, then goes on at ${to}.`,
        );
      } else if (byMs > 0 || (-byMs > LONGEST_PAUSE_MS && jump.timeMs > layout.durationMs)) {
        restarts.push(jump);
        report(findings, jump, 'time-jump', `The clock of stream ${stream} jumps from ${from} to ${to}.`);
      } else if (-byMs > FORWARD_JUMP_MS) {
        report(findings, jump, 'time-gap', `Stream ${stream} has nothing from ${from} to ${to}.`);
      }
    }
  }
  return [...shifts, ...restartShifts(restarts)].sort((a, b) => a.sample - b.sample);
}

/** Streams that restart together move together, which keeps them in sync. */
function restartShifts(restarts: Jump[]): Shift[] {
  const groups: Jump[][] = [];
  for (const jump of restarts.sort((a, b) => a.offset - b.offset)) {
    const group = groups.at(-1);
    const belongs = (each: Jump): boolean =>
      each.stream !== jump.stream && Math.abs(sizeOf(each) - sizeOf(jump)) < SAME_RESTART_MS;
    if (group?.every(belongs)) group.push(jump);
    else groups.push([jump]);
  }
  return groups.flatMap((group) => {
    const byMs = Math.max(...group.map((jump) => -sizeOf(jump)));
    return group.map(({ stream, sample }) => ({ stream, sample, byMs }));
  });
}

/** Gives the mended time of each sample, when it sees them all in stored order. */
export function timeMender(layout: Layout, shifts: readonly Shift[]): (sample: Sample) => number {
  const tracks = new Map(
    layout.streams.map((stream) => {
      const pending = shifts.filter((shift) => shift.stream === stream.number).reverse();
      return [stream.number, { continuous: isContinuous(stream), pending, seen: 0, byMs: 0 }];
    }),
  );
  let lead: { byMs: number; timeMs: number } | undefined;
  return ({ stream, timeMs }) => {
    const track = tracks.get(stream)!;
    if (!track.continuous) {
      const movedMs = timeMs + (lead?.byMs ?? 0);
      return lead && Math.abs(movedMs - lead.timeMs) > LONGEST_PAUSE_MS && movedMs > layout.durationMs
        ? lead.timeMs
        : movedMs;
    }
    while (track.pending.at(-1)?.sample === track.seen) track.byMs += track.pending.pop()!.byMs;
    track.seen++;
    lead = { byMs: track.byMs, timeMs: timeMs + track.byMs };
    return lead.timeMs;
  };
}
