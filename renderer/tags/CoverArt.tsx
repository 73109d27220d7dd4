import {
  ChevronLeft,
  ChevronRight,
  Download,
  Ellipsis,
  ImageOff,
  ImagePlus,
  Pencil,
  Replace,
  Trash2,
} from 'lucide-react';
import { useMemo, useState, type DragEvent, type ReactNode } from 'react';
import { formatBytes } from '../../core/asf/units.js';
import { sameAttribute, type Attribute } from '../../core/edit/attributes.js';
import { pictureAttribute, pictureOf, setPicture } from '../../core/edit/cover-art.js';
import { sameList } from '../../core/edit/lists.js';
import {
  FRONT_COVER,
  imageFormatOf,
  PICTURE_TYPES,
  pictureFromImage,
  pictureTypeName,
  type Picture,
} from '../../core/edit/picture.js';
import { filesApi } from '../files/open.js';
import { Button } from '../ui/Button.js';
import { choosePath, exportFile, IMAGE_EXTENSIONS } from '../ui/choose.js';
import { Dialog, openDialog, type DialogProps } from '../ui/Dialog.js';
import { Field } from '../ui/Field.js';
import { Menu, type MenuItem } from '../ui/Menu.js';
import { folderOf, withSuffix } from '../ui/paths.js';
import { attempt } from '../ui/toasts.js';
import { useImageUrl } from '../ui/useImageUrl.js';
import { editTags, shared, type DocumentsProps } from './edit.js';

const pictureAttributes = (attributes: readonly Attribute[]): Attribute[] =>
  attributes.filter((each) => pictureOf(each));

function Image({ picture }: { picture: Picture }): ReactNode {
  const url = useImageUrl(picture.image);
  const [broken, setBroken] = useState<string>();
  if (url && broken === url) return <ImageOff size={24} role="img" aria-label="This picture cannot be shown" />;
  return url && <img src={url} alt={pictureTypeName(picture.pictureType)} onError={() => setBroken(url)} />;
}

function PictureDialog({ picture, close }: { picture: Picture } & DialogProps<Picture>): ReactNode {
  const [edited, setEdited] = useState(picture);
  const facts = (
    <span className="muted">
      {picture.mimeType}, {formatBytes(picture.image.length)}
    </span>
  );
  return (
    <Dialog title="Picture" close={close} actions={facts} submit={{ label: 'Apply', run: () => close(edited) }}>
      <div className="cover-large">
        <Image picture={picture} />
      </div>
      <div className="form-row">
        <Field label="Shows">
          <select
            value={edited.pictureType}
            onChange={(event) => setEdited({ ...edited, pictureType: Number(event.target.value) })}
          >
            {[...new Set([...PICTURE_TYPES.keys(), picture.pictureType])].map((type) => (
              <option key={type} value={type}>
                {pictureTypeName(type)}
              </option>
            ))}
          </select>
        </Field>
        <Field label="Description" className="spacer">
          <input
            value={edited.description}
            onChange={(event) => setEdited({ ...edited, description: event.target.value })}
          />
        </Field>
      </div>
    </Dialog>
  );
}

export function CoverArt({ documents }: DocumentsProps): ReactNode {
  const [wanted, setWanted] = useState(0);
  const pictures = useMemo(
    () => shared(documents, pictureAttributes, (a, b) => sameList(a, b, sameAttribute)),
    [documents],
  );
  const count = pictures?.length ?? 0;
  const index = Math.max(0, Math.min(wanted, count - 1));
  const attribute = pictures?.[index];
  const picture = useMemo(() => attribute && pictureOf(attribute), [attribute]);
  const { path } = documents[0]!;

  /** Puts another picture, or none, in the place of the one shown. */
  function swap(label: string, replacement?: Picture): void {
    const value = replacement && pictureAttribute(replacement);
    editTags(documents, label, (attributes) => {
      const old = pictureAttributes(attributes)[index];
      return attributes.flatMap((each) =>
        each !== old ? each : value ? { ...value, stream: old.stream, language: old.language } : [],
      );
    });
  }

  function replace(image: Uint8Array): void {
    const created = pictureFromImage(image, picture?.pictureType, picture?.description);
    if (picture) swap('Replace picture', created);
    else editTags(documents, 'Set cover art', (attributes) => setPicture(attributes, created));
  }

  function add(image: Uint8Array): void {
    const hasCover = pictures?.some((each) => pictureOf(each)?.pictureType === FRONT_COVER);
    const added = pictureAttribute(pictureFromImage(image, hasCover ? 0 : FRONT_COVER));
    editTags(documents, 'Add picture', (attributes) => [...attributes, added]);
    setWanted(count);
  }

  async function withImage(take: (image: Uint8Array) => void): Promise<void> {
    const chosen = await choosePath({
      kind: 'file',
      title: 'Choose a picture',
      defaultPath: folderOf(path),
      extensions: IMAGE_EXTENSIONS,
    });
    if (chosen) take(await filesApi.call('readImage', chosen));
  }

  async function view(shown: Picture): Promise<void> {
    const edited = await openDialog<{ picture: Picture }, Picture>(PictureDialog, { picture: shown });
    if (edited && edited !== shown) swap('Edit picture', edited);
  }

  function onDrop(event: DragEvent): void {
    const [file] = event.dataTransfer.files;
    if (!file?.type.startsWith('image/')) return;
    event.preventDefault();
    attempt(async () => replace(new Uint8Array(await file.arrayBuffer())), file.name);
  }

  const items = (): MenuItem[] =>
    picture
      ? [
          { label: 'View and describe…', icon: Pencil, run: () => view(picture) },
          { label: 'Replace…', icon: Replace, run: () => withImage(replace) },
          { label: 'Add another…', icon: ImagePlus, run: () => withImage(add) },
          {
            label: 'Export…',
            icon: Download,
            run: () =>
              exportFile(
                'Export picture',
                withSuffix(path, `.${imageFormatOf(picture.image)?.extension ?? 'bin'}`),
                picture.image,
              ),
          },
          { label: 'Remove', icon: Trash2, run: () => swap('Remove picture') },
        ]
      : [
          { label: 'Set the front cover…', icon: ImagePlus, run: () => withImage(replace) },
          {
            label: 'Remove all pictures',
            icon: Trash2,
            disabled: !!pictures,
            run: () => editTags(documents, 'Remove pictures', (all) => all.filter((each) => !pictureOf(each))),
          },
        ];

  return (
    <div className="cover" role="group" aria-label="Cover art" onDrop={onDrop}>
      <button
        type="button"
        className="cover-frame"
        data-empty={!picture}
        onClick={() => attempt(() => (picture ? view(picture) : withImage(replace)))}
      >
        {picture ? (
          <Image picture={picture} />
        ) : (
          <>
            <ImagePlus size={22} aria-hidden /> {pictures ? 'Add cover art' : 'Mixed pictures'}
          </>
        )}
      </button>
      <div className="row">
        {count > 1 && (
          <Button icon={ChevronLeft} iconOnly onClick={() => setWanted((index + count - 1) % count)}>
            Previous picture
          </Button>
        )}
        <span className="spacer truncate muted">
          {count > 1 ? `${index + 1}/${count}` : picture && pictureTypeName(picture.pictureType)}
        </span>
        {count > 1 && (
          <Button icon={ChevronRight} iconOnly onClick={() => setWanted((index + 1) % count)}>
            Next picture
          </Button>
        )}
        {(picture || !pictures) && (
          <Menu items={items}>
            <Button icon={Ellipsis} iconOnly>
              Picture actions
            </Button>
          </Menu>
        )}
      </div>
    </div>
  );
}
