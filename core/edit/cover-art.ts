// Pure edits of the pictures in an attribute list.
import type { Attribute } from './attributes.js';
import { decodePicture, encodePicture, PICTURE_ATTRIBUTE, type Picture } from './picture.js';

export function pictureOf(attribute: Attribute): Picture | undefined {
  const isPicture = attribute.name === PICTURE_ATTRIBUTE && attribute.type === 'binary';
  return isPicture ? decodePicture(attribute.value) : undefined;
}

export function picturesOf(attributes: readonly Attribute[]): Picture[] {
  return attributes.flatMap((attribute) => pictureOf(attribute) ?? []);
}

export function pictureAttribute(picture: Picture): Attribute {
  return { name: PICTURE_ATTRIBUTE, type: 'binary', value: encodePicture(picture), stream: 0, language: 0 };
}

/** Takes the place of the first picture of the same type, or is added. Other pictures stay. */
export function setPicture(attributes: readonly Attribute[], picture: Picture): Attribute[] {
  const index = attributes.findIndex((each) => pictureOf(each)?.pictureType === picture.pictureType);
  const old = attributes[index];
  if (!old) return [...attributes, pictureAttribute(picture)];
  return attributes.with(index, { ...pictureAttribute(picture), stream: old.stream, language: old.language });
}
