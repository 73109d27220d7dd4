// How an encode tells of trouble in its inputs.
import { AsfError } from '../../asf/error.js';
import { explainIoError } from '../../io/errors.js';

export type Warn = (message: string) => void;

const MAX_WARNINGS = 20;

export function warningsInto(warnings: string[]): Warn {
  return (message) => void (warnings.length < MAX_WARNINGS && !warnings.includes(message) && warnings.push(message));
}

/** An encode has several inputs, so its errors must say which one they are about. */
export function aboutFile(path: string, error: unknown): unknown {
  const explained = explainIoError(error);
  if (!(explained instanceof AsfError) || explained.message.includes(path)) return explained;
  return new AsfError(explained.code, `${path}: ${explained.message}`, { cause: error });
}
