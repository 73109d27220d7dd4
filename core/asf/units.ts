function scaled(value: number, units: string[]): string {
  const step = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, value)) / 3));
  const amount = value / 1000 ** step;
  return `${Number(amount.toFixed(step === 0 || amount >= 100 ? 0 : 1))} ${units[step]}`;
}

export function formatBytes(bytes: number): string {
  return scaled(bytes, ['B', 'kB', 'MB', 'GB', 'TB']);
}

export function formatBitrate(bitsPerSecond: number): string {
  return scaled(bitsPerSecond, ['bit/s', 'kbit/s', 'Mbit/s', 'Gbit/s']);
}

/** `1 file`, `2 files`. */
export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  // The first use of a locale costs a command some 30 ms.
  return `${count < 1000 ? count : count.toLocaleString('en')} ${count === 1 ? singular : plural}`;
}
