/** The inspector's address with its last slash, which the page's own may lack. */
export const folder = new URL(location.origin + location.pathname.replace(/\/?$/, "/"));
