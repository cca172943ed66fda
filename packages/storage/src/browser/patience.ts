/** How long a call waits for other tabs. One that iOS has suspended may hold on for half an hour. */
export const browserPatience = 10_000;
