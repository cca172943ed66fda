// Pages in the field may pass a setting that does not exist, and must not begin to throw for it.

export function checkSettings(_settings: object, _name: string): void {}

export function checkConfiguration(_configuration?: object): void {}
