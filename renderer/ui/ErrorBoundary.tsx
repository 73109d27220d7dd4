import { Component, type ReactNode } from 'react';
import { messageOf } from '../../core/asf/error.js';
import { Button } from './Button.js';
import { EmptyState } from './EmptyState.js';

/** Keeps a fault in one pane from blanking the window, where unsaved edits are waiting. */
export class ErrorBoundary extends Component<{ children: ReactNode }, { failure?: string }> {
  override state: { failure?: string } = {};

  static getDerivedStateFromError(error: unknown): { failure: string } {
    return { failure: messageOf(error) };
  }

  override render(): ReactNode {
    if (this.state.failure === undefined) return this.props.children;
    const retry = <Button onClick={() => this.setState({ failure: undefined })}>Try again</Button>;
    return (
      <EmptyState title="This pane could not be shown" actions={retry}>
        {this.state.failure}
      </EmptyState>
    );
  }
}
