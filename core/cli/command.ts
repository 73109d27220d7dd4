// What a file in commands/ declares. The file's name is the command's name.
import { parseArgs } from 'node:util';
import { AsfError, messageOf } from '../asf/error.js';
import { tryParseTime } from '../asf/time.js';

export interface Flag {
  help: string;
  /** The placeholder of its value, such as `TIME`. A flag without one is a switch. */
  value?: string;
  short?: string;
  repeats?: true;
}

type Flags = Record<string, Flag>;

export type FlagValues<F extends Flags> = {
  [Name in keyof F]: F[Name] extends { repeats: true }
    ? string[]
    : F[Name] extends { value: string }
      ? string | undefined
      : boolean;
};

export interface CommandSpec<F extends Flags> {
  summary: string;
  /** The positional arguments, which are counted against it: `FILE TIME`, `FILE...`, `[PATH]`. */
  operands: string;
  flags: F;
  /** Throws to fail. Set `process.exitCode` for a finding that is no error. */
  run(operands: string[], flags: FlagValues<F>): Promise<void> | void;
}

export type Command = CommandSpec<Flags>;

/** A command whose first argument picks one of several, such as `marker add`. */
export interface CommandGroup {
  summary: string;
  commands: Record<string, Command>;
}

export function defineCommand<const F extends Flags>(spec: CommandSpec<F>): Command {
  return spec as Command;
}

export const jsonFlag = { json: { help: 'print JSON for programs' } } as const;

export const outputFlags = {
  output: { short: 'o', value: 'OUT', help: 'the file to write' },
  force: { help: 'replace OUT if it exists' },
} as const;

/** `-o out/` names a folder, also one that does not exist yet. */
export const endsInSlash = (output: string): boolean => /[\\/]$/.test(output);

/** Ends the program with exit code 2. */
export function usageError(message: string): AsfError {
  return new AsfError('usage', message);
}

export function required<T>(value: T | undefined, flag: string): T {
  if (value === undefined) throw usageError(`${flag} is required`);
  return value;
}

export function timeArgument(text: string): number {
  const timeMs = tryParseTime(text);
  if (timeMs === undefined) throw usageError(`"${text}" is not a time like 90, 1:30.5, 00:01:30,500 or 1500ms`);
  return timeMs;
}

export function integerArgument(text: string, name: string, min = 0, max = Number.MAX_SAFE_INTEGER): number {
  const value = /^-?\d+$/.test(text) ? Number(text) : NaN;
  if (value >= min && value <= max) return value;
  const range = max === Number.MAX_SAFE_INTEGER ? `from ${min} up` : `from ${min} to ${max}`;
  throw usageError(`${name} must be a whole number ${range}, not "${text}"`);
}

export async function runCommand(command: Command, args: string[]): Promise<void> {
  const flags = Object.entries(command.flags);
  const options = Object.fromEntries(
    flags.map(([name, flag]) => [
      name,
      {
        type: flag.value ? ('string' as const) : ('boolean' as const),
        multiple: flag.repeats === true,
        ...(flag.short && { short: flag.short }),
        ...(flag.repeats ? { default: [] } : !flag.value && { default: false }),
      },
    ]),
  );
  let parsed;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw usageError(messageOf(error).split(/\.\s/)[0]!);
  }
  const operands = command.operands.split(' ').filter(Boolean);
  const missing = operands.filter((operand) => !operand.startsWith('['))[parsed.positionals.length];
  if (missing) throw usageError(`${missing.replace('...', '')} is missing`);
  if (!command.operands.includes('...') && parsed.positionals.length > operands.length) {
    throw usageError(`unexpected argument "${parsed.positionals[operands.length]}"`);
  }
  await command.run(parsed.positionals, parsed.values as FlagValues<Flags>);
}
