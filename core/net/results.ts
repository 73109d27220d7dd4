// MMS reports failures as HRESULTs, where HTTP and RTSP have a status.

const RESULTS: [status: number, result: number][] = [
  [404, 0x80070002],
  [404, 0x80070003],
  [404, 0xc00d001a],
  [403, 0x80070005],
  [401, 0x80070005],
  [400, 0x80070057],
  [415, 0x8007000d],
  [503, 0xc00d0017],
];

export const RESULT_FAILED = 0x80004005;

export function resultOfStatus(status: number): number {
  return RESULTS.find(([each]) => each === status)?.[1] ?? RESULT_FAILED;
}

export function statusOfResult(result: number): number {
  return RESULTS.find(([, each]) => each === result)?.[0] ?? 500;
}

export function isFailure(result: number): boolean {
  return result >= 0x80000000;
}
