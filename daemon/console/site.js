// The Site page, with a section for each thing that an administrator sets up.

import { fill, h, href, refresh } from './dom.js';
import { plainWords } from './format.js';
import { can } from './session.js';
import { accountsSection } from './site-accounts.js';
import { changesSection } from './site-changes.js';
import { employersSection } from './site-employers.js';
import { facilitySection } from './site-facility.js';
import { keySection } from './site-key.js';
import { listsSection } from './site-lists.js';
import { noticesSection } from './site-notices.js';
import { readersSection } from './site-readers.js';
import { trustSection } from './site-trust.js';
import { zonesSection } from './site-zones.js';
import { pageHeader, tabs } from './widgets.js';

/** @type {[string, Role, Section][]} */
const SECTIONS = [
    ['readers', 'viewer', readersSection],
    ['zones', 'viewer', zonesSection],
    ['employers', 'viewer', employersSection],
    ['trust', 'viewer', trustSection],
    ['lists', 'viewer', listsSection],
    ['changes', 'viewer', changesSection],
    ['facility', 'viewer', facilitySection],
    ['notices', 'admin', noticesSection],
    ['accounts', 'admin', accountsSection],
    ['key', 'admin', keySection],
];

/** @type {Page} */
export function sitePage(root, { parts }) {
    const allowed = SECTIONS.filter(([, role]) => can(role));
    const [current, , section] = allowed.find(([key]) => key === parts[0]) || allowed[0];
    const body = h('div', 'stack');
    /** @returns {Promise<void>} */
    const reload = async () => refresh(body, await section(reload));

    fill(
        root,
        pageHeader('Site'),
        tabs(
            current,
            allowed.map(([key]) => [key, plainWords(key), href(['site', key])]),
        ),
        body,
    );
    return reload();
}
