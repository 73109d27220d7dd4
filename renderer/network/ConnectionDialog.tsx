import { useState, type ReactNode } from 'react';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { EncodingField } from '../ui/EncodingField.js';
import { Field } from '../ui/Field.js';
import { useReader } from './reader.js';

export function ConnectionDialog({ close }: DialogProps): ReactNode {
  const [connection, setConnection] = useState(useReader.getState().connection);
  const input = (key: 'proxy' | 'user' | 'password', placeholder?: string) => (
    <input
      type={key === 'password' ? 'password' : 'text'}
      autoComplete="off"
      spellCheck={false}
      placeholder={placeholder}
      value={connection[key]}
      onChange={({ target }) => setConnection({ ...connection, [key]: target.value })}
    />
  );
  const run = (): void => {
    useReader.setState({ connection });
    close();
  };
  return (
    <Dialog title="Connection settings" close={close} submit={{ label: 'Use these', run }}>
      <p className="muted">
        For playing and recording, until the window closes. The password goes only to the host in the address.
      </p>
      <div className="form-row">
        <Field label="User name" className="spacer">
          {input('user')}
        </Field>
        <Field label="Password" className="spacer">
          {input('password')}
        </Field>
      </div>
      <Field label="Proxy" hint="An http://, rtsp:// or mmst:// address.">
        {input('proxy', 'None')}
      </Field>
      <EncodingField value={connection.encoding} onChange={(encoding) => setConnection({ ...connection, encoding })} />
    </Dialog>
  );
}
