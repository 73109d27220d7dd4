import { useId, useLayoutEffect, useRef, useState, type ComponentType, type ReactNode } from 'react';
import { create } from 'zustand';
import { Button, type ButtonProps } from './Button.js';
import { ErrorBoundary } from './ErrorBoundary.js';
import { Notice } from './Notice.js';
import { sentenceOf } from './toasts.js';

export interface DialogProps<Result = never> {
  close(result?: Result): void;
}

const useDialogs = create<ReactNode[]>(() => []);
let opened = 0;

/** Shows a component that renders a `Dialog`. Resolves with what it closes with; undefined means cancelled. */
export function openDialog<Props extends object, Result = never>(
  Content: ComponentType<Props & DialogProps<Result>>,
  props: Props,
): Promise<Result | undefined> {
  return new Promise((resolve) => {
    const close = (result?: Result): void => {
      useDialogs.setState((all) => all.filter((each) => each !== dialog), true);
      resolve(result);
    };
    const dialog: ReactNode = (
      <ErrorBoundary key={++opened}>
        <Content {...props} close={close} />
      </ErrorBoundary>
    );
    useDialogs.setState((all) => [...all, dialog], true);
  });
}

export function DialogHost(): ReactNode {
  return useDialogs();
}

interface FrameProps {
  title: string;
  close(): void;
  /** `large` has a fixed height, for a table to fill. */
  size?: 'wide' | 'large' | 'sheet';
  /** The main button, also pressed by Enter. What `run` throws is shown in the dialog. */
  submit?: { label: string; run(): unknown; disabled?: boolean; variant?: ButtonProps['variant'] };
  /** Further buttons, at the left. */
  actions?: ReactNode;
  children: ReactNode;
}

/** Focus starts on the first control, or on the one marked `data-autofocus`. */
export function Dialog({ title, close, size, submit, actions, children }: FrameProps): ReactNode {
  const element = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const [failure, setFailure] = useState<string>();
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>('[data-autofocus]')?.focus();
    return () => dialog?.close();
  }, []);

  async function run(): Promise<void> {
    try {
      setFailure(undefined);
      if (!submit?.disabled) await submit?.run();
    } catch (error) {
      setFailure(sentenceOf(error));
    }
  }

  return (
    <dialog
      ref={element}
      className="dialog"
      data-size={size}
      aria-labelledby={titleId}
      onCancel={(event) => event.target === event.currentTarget && close()}
    >
      <form
        onSubmit={(event) => {
          event.preventDefault();
          void run();
        }}
      >
        <h2 id={titleId} className="dialog-title">
          {title}
        </h2>
        <div className="dialog-body stack">
          {children}
          {failure && <Notice tone="error">{failure}</Notice>}
        </div>
        <div className="dialog-actions row">
          {actions}
          <span className="spacer" />
          <Button onClick={() => close()}>{submit ? 'Cancel' : 'Close'}</Button>
          {submit && (
            <Button type="submit" variant={submit.variant ?? 'primary'} disabled={submit.disabled}>
              {submit.label}
            </Button>
          )}
        </div>
      </form>
    </dialog>
  );
}

interface Question {
  title: string;
  message: ReactNode;
  /** The label of the button that agrees. */
  action: string;
  danger?: boolean;
}

function ConfirmDialog({ title, message, action, danger, close }: Question & DialogProps<boolean>): ReactNode {
  return (
    <Dialog
      title={title}
      close={close}
      submit={{ label: action, variant: danger ? 'danger' : 'primary', run: () => close(true) }}
    >
      {typeof message === 'string' ? <p>{message}</p> : message}
    </Dialog>
  );
}

export async function askToConfirm(question: Question): Promise<boolean> {
  return (await openDialog<Question, boolean>(ConfirmDialog, question)) === true;
}
