import { getLogger, type Logger } from "@daybook/core";
import { Component, type ErrorInfo, type ReactNode } from "react";

export interface ErrorBoundaryProps {
  readonly children?: ReactNode;
  /** Shown in the children's place after an error. `reset` tries them again. */
  readonly fallback?: ReactNode | ((failure: { error: unknown; reset: () => void }) => ReactNode);
  /** By default, the logger named `react`. */
  readonly logger?: Logger;
}

interface ErrorBoundaryState {
  /** Boxed, since `null` and `undefined` can be thrown too. */
  readonly caught?: { readonly error: unknown };
}

/** Logs what its children throw while rendering, with the component stack, and shows a fallback. */
export class ErrorBoundary extends Component<ErrorBoundaryProps, ErrorBoundaryState> {
  override state: ErrorBoundaryState = {};
  readonly #reset = () => this.setState({ caught: undefined });

  static getDerivedStateFromError(error: unknown): ErrorBoundaryState {
    return { caught: { error } };
  }

  override componentDidCatch(error: unknown, { componentStack }: ErrorInfo): void {
    const { logger = getLogger("react") } = this.props;
    try {
      // A thrown function must not be taken for a lazy message, and called.
      logger.error(() => (error as Error | undefined)?.message ?? String(error), {
        error,
        componentStack: componentStack?.trim(),
      });
    } catch {
      // The logger has `throwAt`; throwing here would take the fallback down too.
    }
  }

  override render(): ReactNode {
    const { children, fallback } = this.props;
    const { caught } = this.state;
    if (!caught) return children;
    return typeof fallback === "function" ? fallback({ ...caught, reset: this.#reset }) : fallback;
  }
}
