// A profile's problems, and what the encoders would substitute, by the field that they belong beside.
import type { Profile } from '../../core/profile/model.js';
import { nearestEncodable } from '../../core/profile/substitute.js';
import { validateProfile, type Problem } from '../../core/profile/validate.js';
import { sentenceOf } from '../ui/toasts.js';
import type { Notes } from './fields.js';

export function findingsOf(profile: Profile): Problem[] {
  const substitutions = nearestEncodable(profile).substitutions.map((each) => ({
    ...each,
    severity: 'warning' as const,
  }));
  return [...validateProfile(profile), ...substitutions];
}

export function notesOf(findings: readonly Problem[], field: string): Notes {
  const own = findings.filter((each) => each.field === field);
  const text = own.map((each) => sentenceOf(each.message)).join(' ');
  if (own.some((each) => each.severity === 'error')) return { error: text };
  return text ? { hint: <span className="warning">{text}</span> } : {};
}
