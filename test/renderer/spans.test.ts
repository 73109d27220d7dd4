import { expect, it } from 'vitest';
import { invert, moveEdge, setInPoint, setOutPoint } from '../../renderer/segments/spans.js';

const END = 100;
const times = (spans) => spans.map(({ fromMs, toMs }) => [fromMs, toMs]);
const two = setOutPoint(setInPoint(setOutPoint(setInPoint([], 10, END), 30, END), 50, END), 70, END);

it('makes a segment of each in and out point', () => {
  expect(times(two)).toEqual([
    [10, 30],
    [50, 70],
  ]);
  expect(times(setOutPoint([], 40, END))).toEqual([[0, 40]]);
});

it('moves the start of the segment under an in point, and starts a new one beside it', () => {
  expect(times(setInPoint(two, 20, END))).toEqual([
    [20, 30],
    [50, 70],
  ]);
  expect(times(setInPoint(two, 40, END))).toEqual([
    [10, 30],
    [40, 50],
    [50, 70],
  ]);
  expect(setInPoint(two, END, END)).toBe(two);
});

it('stops an edge at its neighbours', () => {
  expect(times(moveEdge(two, two[0].id, 'toMs', 99, END))[0]).toEqual([10, 50]);
  expect(times(moveEdge(two, two[1].id, 'fromMs', 99, END))[1]).toEqual([69, 70]);
});

it('inverts segments', () => {
  expect(times(invert(two, END))).toEqual([
    [0, 10],
    [30, 50],
    [70, 100],
  ]);
  expect(times(invert(invert(two, END), END))).toEqual(times(two));
});
