// The secret keys of SCEPACS's medium and high profiles.

import { get, path, post, remove } from './api.js';
import { ask, confirmChange, showSecret, tell } from './dialogs.js';
import { h } from './dom.js';
import { fileBase64 } from './files.js';
import { dayOf, plainWords } from './format.js';
import { choices, field, filledIn, labeled } from './forms.js';
import { can } from './session.js';
import { announce, badge, button, copyable, empty, panel, rowButton, table } from './widgets.js';

const PROFILES = [
    ['medium', 'Medium', 'Ties a CHUID to its chip’s id'],
    ['high', 'High', 'Challenges a key on the card. No TWIC has one.'],
];

/** @param {() => Promise<void>} reload */
async function addKey(reload) {
    const reply = await ask({
        title: 'Add a site key',
        fields: [
            field('Name', 'name', { required: true }),
            choices('radio', 'Profile', 'profile', PROFILES, ['medium']),
            field('Key', 'key', { class: 'masked' }, 'In hex. Leave it empty to have one made.'),
            field('Key id', 'key_id', {}, 'For the high profile: its id in the cards’ key maps, in hex.'),
        ],
        verb: 'Add',
        submit: (values) => post('/site-keys', filledIn(values)),
    });
    if (!reply) return;
    const advice = 'Load it into the readers or the issuer’s system.';
    if (reply.key) await showSecret(`Site key ${reply.name}`, advice, reply.key);
    else announce(reply);
    await reload();
}

/** @param {HTMLInputElement} input */
function contentOf({ files }) {
    return files && files.length > 0 ? fileBase64(files[0]) : null;
}

/** @param {string} name */
async function deriveKey(name) {
    const chuid = h('input', { type: 'file', required: true });
    const cuid = h('input', { type: 'file' });
    const reply = await ask({
        title: `Derive a card’s key from ${name}`,
        fields: [labeled('The card’s chuid.bin', chuid), labeled('Its cuid.bin', cuid)],
        verb: 'Derive',
        submit: async () =>
            post(path`/site-keys/${name}/derive`, {
                chuid: await contentOf(chuid),
                cuid: await contentOf(cuid),
            }),
    });
    if (!reply) return;
    await tell('The card’s key', h('p', '', 'Give it only to the card’s issuer.'), copyable(reply.key));
}

/** @param {SiteKey} key @param {() => Promise<void>} reload */
function actions({ name, profile }, reload) {
    return [
        profile === 'high' && rowButton('Derive', `from site key ${name}`, () => deriveKey(name)),
        rowButton('Remove', `site key ${name}`, () =>
            confirmChange(
                'Remove',
                name,
                'What was made with this key is refused from now on. Each zone keeps its profile.',
                () => remove(path`/site-keys/${name}`),
                reload,
            ),
        ),
    ];
}

/** @param {() => Promise<void>} reload */
export async function siteKeysPanel(reload) {
    /** @type {{site_keys: SiteKey[]}} */
    const { site_keys: keys } = await get('/site-keys');
    return panel(
        'Site keys',
        table(
            keys,
            [
                ['Name', (key) => h('span', 'primary-line', key.name)],
                ['Profile', (key) => plainWords(key.profile)],
                ['Key id', (key) => key.key_id],
                ['Added', (key) => dayOf(key.added)],
                ['State', (key) => (key.damaged ? badge('bad', 'Damaged') : badge('good', 'In use'))],
                ['Actions', (key) => can('admin') && actions(key, reload), 'row-actions'],
            ],
            empty('No site keys', 'Only a zone with the medium or high profile needs one.'),
        ),
        can('admin') && button('Add a site key', () => addKey(reload), { icon: 'add' }),
    );
}
