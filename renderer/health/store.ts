// The results of checks, and the jobs that check and repair.
import { create } from 'zustand';
import type { CheckResult } from '../../core/tools/check/check.js';
import type health from '../../electron/api/codec/health.js';
import { connect } from '../api.js';
import { getDocument } from '../editor/documents.js';
import { followProgress } from '../jobs/store.js';

export const healthApi = connect<typeof health>('codec/health');

export interface Checked {
  result: CheckResult;
  decoded: boolean;
  /** Of the open document when it was checked. */
  revision: string | undefined;
}

export const useHealth = create<Record<string, Checked>>(() => ({}));

/** A result counts only while the file is known to be as it was. */
export function currentCheck(path: string, checks = useHealth.getState()): Checked | undefined {
  const checked = checks[path];
  return checked?.revision !== undefined && checked.revision === getDocument(path)?.revision ? checked : undefined;
}

export async function checkPath(
  path: string,
  decode: boolean,
  signal: AbortSignal,
  onProgress: (fraction: number) => void,
): Promise<CheckResult> {
  const revision = getDocument(path)?.revision;
  const result = await followProgress(healthApi.stream('check', { path, decode }, signal), onProgress);
  if (revision !== undefined) useHealth.setState({ [path]: { result, decoded: decode, revision } });
  return result;
}
