import { Eraser, Plus, Star } from 'lucide-react';
import { useId, useState, type ReactNode } from 'react';
import { countOf } from '../../core/asf/units.js';
import { FIELDS, readField, readStars, writeField, writeStars, type FieldId } from '../../core/edit/fields.js';
import { isMultiValued } from '../../core/edit/known-attributes.js';
import { sameList } from '../../core/edit/lists.js';
import { Button } from '../ui/Button.js';
import { TextField } from '../ui/TextField.js';
import { attempt } from '../ui/toasts.js';
import { CoverArt } from './CoverArt.js';
import { editTags, MIXED, shared, type DocumentsProps } from './edit.js';

/** One input for each value, so that no character has to serve as a separator. */
function TagField({
  documents,
  id,
  rows,
  span = 6,
}: DocumentsProps & { id: FieldId; rows?: number; span?: number }): ReactNode {
  const inputId = useId();
  const [adding, setAdding] = useState(false);
  const { label, attribute } = FIELDS[id];
  const values = shared(documents, (attributes) => readField(attributes, id), sameList);
  const inputs = [...(values ?? []), ...(adding || !values?.length ? [''] : [])];
  const write = (texts: string[]): void => {
    editTags(documents, `Edit ${label.toLowerCase()}`, (attributes) => writeField(attributes, id, texts));
    setAdding(false);
  };
  return (
    <div className="field" style={{ gridColumn: `span ${span}` }}>
      <label htmlFor={inputId}>{label}</label>
      {inputs.map((value, i) => (
        <div className="tag-input" key={i}>
          <TextField
            id={i === 0 ? inputId : undefined}
            aria-label={i > 0 ? `${label} ${i + 1}` : undefined}
            autoFocus={adding && value === ''}
            placeholder={values ? undefined : span < 3 ? 'Mixed' : MIXED}
            rows={rows}
            value={value}
            onCommit={(text) => write(inputs.with(i, text))}
          />
          {!values && (
            <Button
              icon={Eraser}
              iconOnly
              onClick={() => attempt(() => write([]))}
            >{`Clear ${label.toLowerCase()} in all files`}</Button>
          )}
          {value !== '' && i === inputs.length - 1 && isMultiValued(attribute) && (
            <Button icon={Plus} iconOnly onClick={() => setAdding(true)}>{`Add another ${label.toLowerCase()}`}</Button>
          )}
        </div>
      ))}
    </div>
  );
}

function Rating({ documents }: DocumentsProps): ReactNode {
  const stars = shared(documents, readStars);
  const rate = (count: number): void =>
    editTags(documents, 'Edit rating', (attributes) => writeStars(attributes, count === stars ? 0 : count));
  return (
    <div className="field tag-rating" role="group" aria-label="Rating">
      <span className="muted">Rating{stars === undefined && ' (mixed)'}</span>
      <div>
        {[1, 2, 3, 4, 5].map((count) => (
          <Button
            key={count}
            icon={Star}
            iconOnly
            data-lit={count <= (stars ?? 0)}
            aria-pressed={count === stars}
            onClick={() => attempt(() => rate(count))}
          >
            {countOf(count, 'star')}
          </Button>
        ))}
      </div>
    </div>
  );
}

export function TagForm({ documents }: DocumentsProps): ReactNode {
  const field = (id: FieldId, span?: number, rows?: number): ReactNode => (
    <TagField documents={documents} id={id} span={span} rows={rows} />
  );
  return (
    <div className="scroll padded stack">
      <div className="tag-head">
        <CoverArt documents={documents} />
        <div className="tag-grid">
          {field('title')}
          {field('artist')}
          {field('album')}
        </div>
      </div>
      <div className="tag-grid">
        {field('track', 2)}
        {field('disc', 2)}
        {field('year', 2)}
        {field('genre', 3)}
        <Rating documents={documents} />
        {field('albumartist', 3)}
        {field('composer', 3)}
        {field('publisher', 3)}
        {field('copyright', 3)}
        {field('comment', 6, 2)}
        {field('lyrics', 6, 3)}
      </div>
    </div>
  );
}
