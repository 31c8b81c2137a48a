// Who is logged in, and the latest word on the site.

/** @type {Record<Role, Role[]>} */
const INCLUDED = {
    guard: ['guard'],
    viewer: ['viewer'],
    registrar: ['guard', 'viewer', 'registrar'],
    admin: ['guard', 'viewer', 'registrar', 'admin'],
};

export const session = {
    /** @type {Login | null} */
    login: null,
    /** @type {Status | null} */
    status: null,
    /** How far the daemon's clock is ahead of this computer's, to within a second. */
    clockOffsetMs: 0,
    /** Fires `status` after each poll, and `ended` when the daemon no longer knows this login. */
    events: new EventTarget(),
};

/**
 * For hiding controls. The daemon is what enforces roles.
 * @param {Role} role
 */
export function can(role) {
    return session.login !== null && INCLUDED[session.login.role].includes(role);
}

export function siteNow() {
    return Date.now() + session.clockOffsetMs;
}

/** No page is shown before the first status has arrived. */
export function siteStatus() {
    return /** @type {Status} */ (session.status);
}
