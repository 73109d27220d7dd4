import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from './Button.js';
import { Notice } from './Notice.js';
import { dismissToast, useToasts } from './toasts.js';

export function ToastList(): ReactNode {
  return (
    <div className="toasts" role="status">
      {useToasts().map((each) => (
        <div className="toast" key={each.text}>
          <Notice tone={each.tone}>
            <div className="row">
              <span>{each.text}</span>
              <Button icon={X} iconOnly onClick={() => dismissToast(each)}>
                Dismiss
              </Button>
            </div>
          </Notice>
        </div>
      ))}
    </div>
  );
}
