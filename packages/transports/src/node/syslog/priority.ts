/** The facilities' numbers, from RFC 5424. */
export const syslogFacilities = {
  kern: 0,
  user: 1,
  mail: 2,
  daemon: 3,
  auth: 4,
  syslog: 5,
  lpr: 6,
  news: 7,
  uucp: 8,
  cron: 9,
  authpriv: 10,
  ftp: 11,
  local0: 16,
  local1: 17,
  local2: 18,
  local3: 19,
  local4: 20,
  local5: 21,
  local6: 22,
  local7: 23,
} as const;

export type SyslogFacility = keyof typeof syslogFacilities;

export const severityNames = [
  "emerg",
  "alert",
  "crit",
  "err",
  "warning",
  "notice",
  "info",
  "debug",
] as const;

/** Debug (10) to emergency (80) are syslog's 7 to 0. An added level goes as the one below it. */
export function severityOf(levelnum: number): number {
  return Math.min(7, Math.max(0, 8 - Math.floor(levelnum / 10)));
}

export function priorityOf(facility: SyslogFacility, severity: number): number {
  return syslogFacilities[facility] * 8 + severity;
}
