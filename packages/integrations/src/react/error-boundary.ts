import type { Logger } from "@daybook/core";
import { isFrameworkSignal } from "@daybook/transports";
import { Component, type ErrorInfo, type ReactNode } from "react";
import { logRenderError, logsItsErrors } from "./log-errors.js";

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

/**
 * Logs what its children throw while rendering, with the component stack, and shows a fallback.
 * Next.js's `redirect()` and `notFound()` are no errors, and pass through.
 */
export class ErrorBoundary extends Component<ErrorBoundaryProps, ErrorBoundaryState> {
  override state: ErrorBoundaryState = {};
  /** @internal */
  readonly [logsItsErrors] = true;
  readonly #reset = () => this.setState({ caught: undefined });

  static getDerivedStateFromError(error: unknown): ErrorBoundaryState {
    if (isFrameworkSignal(error)) throw error;
    return { caught: { error } };
  }

  override componentDidCatch(error: unknown, info: ErrorInfo): void {
    logRenderError(error, info, this.props.logger);
  }

  override render(): ReactNode {
    const { children, fallback } = this.props;
    const { caught } = this.state;
    if (!caught) return children;
    return typeof fallback === "function" ? fallback({ ...caught, reset: this.#reset }) : fallback;
  }
}
