// Cameras store pictures as the sensor saw them, with a matrix that says which way is up.
import { u32At } from '../../asf/bytes.js';
import type { FilterStep } from './filter.js';

export interface Orientation {
  steps: FilterStep[];
  /** Width and height change places. */
  sideways: boolean;
}

/** @param matrix FFmpeg's display matrix: nine 32-bit numbers */
export function orientationOf(matrix: Uint8Array | null | undefined): Orientation {
  if (!matrix || matrix.length < 36) return { steps: [], sideways: false };
  const at = (index: number): number => u32At(matrix, index * 4) | 0;
  const sideways = Math.abs(at(1)) > Math.abs(at(0));
  const steps: FilterStep[] = sideways ? [['transpose', 'cclock_flip']] : [];
  if (at(sideways ? 3 : 0) < 0) steps.push(['hflip']);
  if (at(sideways ? 1 : 4) < 0) steps.push(['vflip']);
  return { steps, sideways };
}
