// What a feature file under main/, codec/ or network/ is made of.
import path from 'node:path';
import { z } from 'zod';
import type { Desktop } from './desktop.js';
import type { FeatureClient, FeaturePath } from './rpc/client.js';

/** Where things are. Workers get these as data, because they cannot ask Electron. */
export interface HostPaths {
  /** The user's settings, profiles, cache and logs. */
  dataDir: string;
  /** Holds dist/ and assets/; read-only, and inside an archive in a packaged app. */
  appDir: string;
}

export interface Context extends HostPaths {
  /** Aborts when the caller cancels or goes away. */
  signal: AbortSignal;
  /** Calls another feature, wherever it runs. */
  feature<Feature>(path: FeaturePath): FeatureClient<Feature>;
  /** Only in main/, and only under Electron. */
  desktop?: Desktop;
}

export interface Handler<Kind extends 'call' | 'stream' = 'call' | 'stream', Input = unknown, Output = unknown> {
  readonly kind: Kind;
  /** Never set: it carries the types to the client. */
  readonly types?: { input: Input; output: Output };
  /** Validates the input, then runs. */
  run(input: unknown, context: Context): unknown;
}

export function call<Schema extends z.ZodType, Output>(
  schema: Schema,
  run: (input: z.output<Schema>, context: Context) => Output | Promise<Output>,
): Handler<'call', z.input<Schema>, Output> {
  return { kind: 'call', run: (input, context) => run(schema.parse(input), context) };
}

/** The next item is asked for only when the caller has taken the last. One that waits must watch `context.signal`. */
export function stream<Schema extends z.ZodType, Item>(
  schema: Schema,
  run: (input: z.output<Schema>, context: Context) => AsyncIterable<Item>,
): Handler<'stream', z.input<Schema>, Item> {
  return { kind: 'stream', run: (input, context) => run(schema.parse(input), context) };
}

export const noInput = z.undefined();

export const absolutePath = z
  .string()
  .max(32_768)
  .refine((text) => path.isAbsolute(text) && !text.includes('\0'), 'must be a full path');

export const bytes = z.custom<Uint8Array>((value) => value instanceof Uint8Array, 'must be bytes');

const cleanups: (() => unknown)[] = [];

/** Runs when the app quits. It gets two seconds, and after a crash nothing. */
export function onShutdown(cleanup: () => unknown): void {
  cleanups.push(cleanup);
}

export async function runShutdown(): Promise<void> {
  await Promise.allSettled(cleanups.splice(0).map(async (cleanup) => cleanup()));
}

/** Streams the progress reports of `work`, skipping those the caller was too slow for, and then its result. */
export async function* withProgress<Progress, Result>(
  work: (report: (progress: Progress) => void) => Promise<Result>,
): AsyncGenerator<{ done: false; progress: Progress } | { done: true; result: Result }> {
  let latest: { progress: Progress } | undefined;
  let settled = false;
  let wake = (): void => undefined;
  const running = work((progress) => {
    latest = { progress };
    wake();
  });
  const finished = Promise.allSettled([running]).then(() => {
    settled = true;
    wake();
  });
  try {
    while (!settled) {
      const current = latest;
      latest = undefined;
      if (current) yield { done: false, ...current };
      else await new Promise<void>((resolve) => (wake = resolve));
    }
    yield { done: true, result: await running };
  } finally {
    await finished;
  }
}
