// How repair, cut, join and convert tell what they wrote.
import { showDamage } from '../tools/wording.js';
import { print, warn } from './terminal.js';

const LISTED = 50;

export function printList(heading: string, lines: readonly string[]): void {
  if (lines.length > 0) print(`${heading}:`);
  for (const line of lines.slice(0, LISTED)) print(`  ${line}`);
  if (lines.length > LISTED) print(`  and ${lines.length - LISTED} more, which --json lists`);
}

export function warnOfDamage(places: number, file?: string): void {
  if (places > 0) warn(`${showDamage(places)}; asfw check says where`, file);
}

export const dryRunFlag = { 'dry-run': { help: 'only say what would be written' } } as const;
