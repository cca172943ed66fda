export {
  captureBreadcrumbs,
  captureConsole,
  captureErrors,
  type CaptureBreadcrumbsOptions,
  type CaptureConsoleOptions,
  type CaptureErrorsOptions,
} from "@daybook/transports";
