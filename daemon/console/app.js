// The frame around the pages, and the way from the address bar to one of them.

import { get, messageOf, remove } from './api.js';
import { closeDialogs } from './dialogs.js';
import { byId, fill, h, href, refresh } from './dom.js';
import { hourText, plainWords, timeZone } from './format.js';
import { gatePage } from './gate.js';
import { icon } from './icons.js';
import { repeat, updateStatus } from './live.js';
import { logPage } from './log.js';
import { brand, changePassword, logIn, setUp } from './login.js';
import { nowPage } from './now.js';
import { registerPage } from './register.js';
import { can, session, siteStatus } from './session.js';
import { sitePage } from './site.js';
import { button, dropOtherPagesToasts, empty, errorNotice, notice } from './widgets.js';
import { workersPage } from './workers.js';

const STATUS_PAUSE_MS = 4000;
const SETUP_PREFIX = '#setup=';

/** @type {{name: import('./icons.js').IconName, role?: Role, show: Page}[]} */
const PAGES = [
    { name: 'now', role: 'viewer', show: nowPage },
    { name: 'workers', role: 'viewer', show: workersPage },
    { name: 'register', role: 'registrar', show: registerPage },
    { name: 'gate', show: gatePage },
    { name: 'site', role: 'viewer', show: sitePage },
    { name: 'log', role: 'viewer', show: logPage },
];

const menu = h('nav', { 'aria-label': 'Pages' });
const summary = h('div', 'site-summary');
const connection = h('div', { class: 'connection', role: 'alert' });
const main = h('main', { tabindex: -1 });
let visiting = new AbortController();

function addressed() {
    const [route, query] = location.hash.replace(/^#\/?/, '').split('?');
    try {
        return { parts: route.split('/').map(decodeURIComponent), query: new URLSearchParams(query) };
    } catch {
        return { parts: [route], query: new URLSearchParams() };
    }
}

async function showPage() {
    visiting.abort();
    visiting = new AbortController();
    closeDialogs();
    dropOtherPagesToasts();

    const {
        parts: [first, ...parts],
        query,
    } = addressed();
    const allowed = PAGES.filter(({ role }) => !role || can(role));
    const page = first ? allowed.find(({ name }) => name === first) : allowed[0];
    fill(
        menu,
        allowed.map((each) =>
            h(
                'a',
                { href: href([each.name]), 'aria-current': each === page && 'page' },
                icon(each.name),
                plainWords(each.name),
            ),
        ),
    );
    document.title = page ? `${plainWords(page.name)} · twicd` : 'twicd';

    // Each visit has its own root, so that a slow page cannot draw over the next one.
    const root = h('div', 'page stack');
    fill(main, root);
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
    try {
        if (page) await page.show(root, { parts, query, signal: visiting.signal });
        else fill(root, empty('There is no such page for your account', 'Choose one from the menu.'));
    } catch (error) {
        fill(root, errorNotice(error), h('div', '', button('Try again', showPage)));
    }
}

async function watchStatus() {
    try {
        await updateStatus();
        fill(connection);
    } catch (error) {
        refresh(connection, notice('bad', h('strong', '', 'This page is out of date. '), messageOf(error)));
    }
}

function drawSummary() {
    const { marsec, time } = siteStatus();
    refresh(
        summary,
        h('span', `marsec-chip level-${marsec.level}`, `MARSEC ${marsec.level}`),
        h('span', 'small', `${hourText(time)} ${timeZone().replace(/_/g, ' ')}`),
    );
}

async function logOut() {
    await remove('/login');
    location.replace(location.pathname);
}

/** @param {Login} login */
function frame(login) {
    const account = h(
        'div',
        'account',
        h('div', 'who', h('strong', '', login.name), h('span', 'small', plainWords(login.role))),
        button('Password', changePassword, { style: 'quiet' }),
        button('Log out', logOut, { style: 'quiet' }),
    );
    return h(
        'div',
        'frame',
        button('Skip to the page', () => main.focus(), { style: 'skip' }),
        h('aside', 'sidebar', brand(), menu, summary, account),
        h('div', 'content', connection, main),
    );
}

/**
 * Shows the pages until the login ends, and then leaves nothing of them on the screen.
 * @param {Login} login
 */
async function work(login) {
    const working = new AbortController();
    const ended = new Promise((resolve) => session.events.addEventListener('ended', resolve, { once: true }));
    session.login = login;
    await updateStatus();
    fill(byId('app'), frame(login));
    addEventListener('hashchange', showPage, { signal: working.signal });
    repeat(STATUS_PAUSE_MS, working.signal, watchStatus);
    showPage();

    await ended;
    session.login = null;
    working.abort();
    visiting.abort();
    closeDialogs();
    fill(main);
    fill(byId('toasts'));
}

async function firstLogin() {
    if (location.hash.startsWith(SETUP_PREFIX)) {
        const code = location.hash.slice(SETUP_PREFIX.length);
        history.replaceState(null, '', location.pathname);
        return setUp(code);
    }
    const login = await get('/login');
    return login.name ? login : logIn();
}

async function start() {
    session.events.addEventListener('status', drawSummary);
    addEventListener('hashchange', () => location.hash.startsWith(SETUP_PREFIX) && location.reload());
    await work(await firstLogin());
    for (;;) await work(await logIn(notice('warn', 'Your login has ended. Log in again to go on.')));
}

start().catch((error) =>
    fill(
        byId('app'),
        h(
            'main',
            'entrance',
            h(
                'div',
                'panel stack',
                brand(),
                errorNotice(error),
                button('Try again', () => location.reload()),
            ),
        ),
    ),
);
