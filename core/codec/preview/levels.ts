// The scale on which the loudness of a whole file is kept, two bytes a slice.
export const SLICE_MS = 5;

/** The square root keeps quiet sound apart down to about -90 dB. Amplitudes run from 0 to 1. */
export const levelOf = (amplitude: number): number => Math.round(255 * Math.sqrt(Math.min(1, amplitude)));

export const amplitudeOf = (level: number): number => (level / 255) ** 2;
