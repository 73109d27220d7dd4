/** The one error class of the library. Programs branch on `code`; the message is for people. */
export class AsfError extends Error {
  override readonly name = 'AsfError';
  /** Stable and kebab-case, such as `not-asf` or `disk-full`. */
  readonly code: string;
  /** Byte position in the input, where one is known. */
  readonly offset: number | undefined;

  constructor(code: string, message: string, options: { offset?: number; cause?: unknown } = {}) {
    super(message, 'cause' in options ? { cause: options.cause } : undefined);
    this.code = code;
    this.offset = options.offset;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of an AsfError or of a Node system error. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
