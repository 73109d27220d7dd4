import { codeOf, messageOf } from '../asf/error.js';
import { runCommand, usageError, type Command, type CommandGroup } from './command.js';
import { print, printTable, reportFailure, warn } from './terminal.js';

/** Each command is loaded only when it runs, so none pays for another's libraries. */
export type CommandLoaders = Record<string, () => Promise<Command | CommandGroup>>;

const commandFiles = import.meta.glob<Command | CommandGroup>('./commands/*.ts', { import: 'default' });

const isHelp = (argument: string | undefined): boolean => argument === '--help' || argument === '-h';

function printCommandHelp(name: string, command: Command): void {
  print(`Usage: asfw ${name} ${command.operands} [flags]`);
  print(command.summary);
  print();
  printTable(
    Object.entries(command.flags).map(([flag, { short, value, help, repeats }]) => [
      `${short ? `-${short}, ` : ''}--${flag} ${value ?? ''}`,
      repeats ? `${help} (repeats)` : help,
    ]),
  );
}

async function printOverview(loaders: CommandLoaders): Promise<void> {
  print('Usage: asfw COMMAND [arguments]    (asfw COMMAND --help says more)');
  print();
  const names = Object.keys(loaders).sort();
  printTable(await Promise.all(names.map(async (name) => [name, (await loaders[name]!()).summary])));
}

async function dispatch(words: string[], command: Command | CommandGroup, args: string[]): Promise<void> {
  const name = words.join(' ');
  if (!('commands' in command)) {
    const flagsEnd = args.includes('--') ? args.indexOf('--') : args.length;
    return args.slice(0, flagsEnd).some(isHelp) ? printCommandHelp(name, command) : runCommand(command, args);
  }
  const [action = '', ...rest] = args;
  const actions = Object.entries(command.commands);
  if (isHelp(action)) {
    print(command.summary);
    return printTable(actions.map(([each, { operands, summary }]) => [`asfw ${name} ${each} ${operands}`, summary]));
  }
  const chosen = actions.find(([each]) => each === action);
  if (!chosen) throw usageError(`${name} needs one of: ${actions.map(([each]) => each).join(', ')}`);
  words.push(action);
  return dispatch(words, chosen[1], rest);
}

/** Runs `asfw` and leaves its result in `process.exitCode`. */
export async function main(args: string[], version: string, hostCommands: CommandLoaders = {}): Promise<void> {
  // The reader of a pipe may stop early, as `head` does.
  process.stdout.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') reportFailure(error);
    process.exit();
  });
  const loaders: CommandLoaders = { ...hostCommands };
  for (const [file, load] of Object.entries(commandFiles)) loaders[file.slice('./commands/'.length, -3)] = load;

  const [name, ...rest] = args;
  const words: string[] = [];
  try {
    if (name === '--version') return print(version);
    if (isHelp(name) || name === 'help') return await printOverview(loaders);
    if (name === undefined) throw usageError('name a command');
    if (!Object.hasOwn(loaders, name)) throw usageError(`"${name}" is not a command`);
    words.push(name);
    await dispatch(words, await loaders[name]!(), rest);
  } catch (error) {
    if (codeOf(error) !== 'usage') return reportFailure(error);
    warn(`${messageOf(error)}; see ${['asfw', ...words].join(' ')} --help`);
    process.exitCode = 2;
  }
}
