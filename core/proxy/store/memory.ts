const MAX_BYTES = 64 * 2 ** 20;
/** What holding a body costs besides its bytes. */
const OVERHEAD = 512;

/** The small bodies that were used last, so that a hit on one costs no disk access. */
export class BodyMemory {
  /** Least recently used first. */
  private readonly bodies = new Map<string, Buffer>();
  private bytes = 0;

  get(id: string): Buffer | undefined {
    const body = this.bodies.get(id);
    if (body && this.bodies.delete(id)) this.bodies.set(id, body);
    return body;
  }

  set(id: string, body: Buffer): void {
    this.delete(id);
    this.bodies.set(id, body);
    this.bytes += body.length + OVERHEAD;
    for (const oldest of this.bodies.keys()) {
      if (this.bytes <= MAX_BYTES) break;
      this.delete(oldest);
    }
  }

  delete(id: string): void {
    const body = this.bodies.get(id);
    if (body && this.bodies.delete(id)) this.bytes -= body.length + OVERHEAD;
  }
}
