// Stands between the savers and the file system, to make any one step go wrong.
import fs from 'node:fs';
import { vi } from 'vitest';

/**
 * - `error`: the step fails, as on a full disk, and later ones work.
 * - `torn`: a write stores half of its bytes first.
 * - `crash`, `torn-crash`: the same, but nothing after it reaches the disk either, as when the process is killed.
 */
export const FAULTS = ['error', 'torn', 'crash', 'torn-crash'] as const;

const HANDLE_STEPS = ['write', 'sync', 'datasync', 'chmod', 'chown'];

/** Lists the steps taken, such as `write .a.wma.asfw-journal`. `before` runs ahead of each. */
export function watchSteps(fault?: { kind: (typeof FAULTS)[number]; at: number }, before?: (step: string) => void) {
  const steps: string[] = [];
  let dead = false;
  const guarded =
    (name: string, file: string, real: (...args: any[]) => Promise<unknown>) =>
    async (...args: any[]) => {
      const failure = Object.assign(new Error('injected'), { code: 'ENOSPC' });
      if (dead) throw failure;
      const step = `${name} ${fs.statSync(file, { throwIfNoEntry: false })?.isDirectory() ? 'folder' : file.split(/[\\/]/).at(-1)}`;
      before?.(step);
      if (steps.push(step) - 1 !== fault?.at) return real(...args);
      if (name === 'write' && fault.kind.startsWith('torn')) await real(args[0], args[1], args[2] >> 1, args[3]);
      dead = fault.kind.endsWith('crash');
      throw failure;
    };

  const { open, rename, unlink } = fs.promises;
  vi.spyOn(fs.promises, 'rename').mockImplementation(
    (from, to) => guarded('rename', String(from), rename)(from, to) as any,
  );
  vi.spyOn(fs.promises, 'unlink').mockImplementation((file) => guarded('unlink', String(file), unlink)(file) as any);
  vi.spyOn(fs.promises, 'open').mockImplementation(async (file, flags, mode) => {
    const handle: any = await (flags === 'r' ? open : guarded('open', String(file), open))(file, flags, mode);
    for (const name of HANDLE_STEPS) handle[name] = guarded(name, String(file), handle[name].bind(handle));
    return handle;
  });
  return steps;
}
