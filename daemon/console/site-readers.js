import { get, patch, path, post, remove } from './api.js';
import { ask, change, confirmChange, showSecret } from './dialogs.js';
import { h, href } from './dom.js';
import { chosenFiles, fileBase64 } from './files.js';
import { MODES, ago, modesText, secondsSince } from './format.js';
import { choices, field, labeled, select } from './forms.js';
import { can } from './session.js';
import { announce, badge, button, empty, panel, rowButton, table, twoLines } from './widgets.js';

const QUIET_SECONDS = 15 * 60;
const OWN_CHECKS = [
    ['chuid', 'CHUID'],
    ['card_auth', 'Card challenge'],
    ['fingerprints', 'Fingerprints'],
    ['face', 'Picture'],
];
const FRAMES = [
    ['none', 'None'],
    ['48', '48 bits: the card id'],
    ['75', '75 bits: the card id and its last day'],
    ['200', '200 bits: the whole FASC-N'],
];
const PARITIES = [
    ['even-odd', 'Even, then odd'],
    ['odd-even', 'Odd, then even'],
    ['none', 'Not used'],
];

/** @param {Reader} reader */
export function readerState(reader) {
    if (!reader.enabled) return badge('plain', 'Disabled');
    if (reader.modes_now.length === 0) return badge('bad', 'No mode allowed');
    if (!reader.last_seen) return badge('plain', 'Not heard yet');
    return secondsSince(reader.last_seen) < QUIET_SECONDS
        ? badge('good', 'In service')
        : badge('plain', 'Quiet');
}

/**
 * The fields of a new or existing reader, and the way from their values to a request.
 * @param {Reader} [reader]
 */
async function readerForm(reader) {
    /** @type {{zones: Zone[]}} */
    const { zones } = await get('/zones');
    const file = h('input', { type: 'file' });
    const fields = [
        labeled(
            'Zone',
            select(
                'zone',
                zones.map((zone) => [zone.name]),
                reader ? reader.zone : 'default',
            ),
        ),
        choices(
            'checkbox',
            'Modes that it can do',
            'modes',
            MODES.map((mode, i) => [`${i}`, `${i} ${mode}`]),
            reader ? reader.modes : [...MODES.keys()],
        ),
        h(
            'details',
            '',
            h('summary', '', 'Its access control panel'),
            h(
                'div',
                'stack',
                labeled('Wiegand format', select('wiegand', FRAMES, reader && `${reader.wiegand}`)),
                labeled('Parity of 75-bit frames', select('parity', PARITIES, reader && reader.parity)),
            ),
        ),
        h(
            'details',
            '',
            h('summary', '', 'Other ways to log in, and its own checks'),
            h(
                'div',
                'stack',
                field(
                    'Source address',
                    'address',
                    { value: reader && reader.address, placeholder: '192.0.2.10/32' },
                    'For equipment that cannot send a token. Anything there counts as this reader.',
                ),
                labeled('Client certificate', file),
                reader &&
                    reader.certificate &&
                    choices('checkbox', 'It has a certificate', 'forget', [['yes', 'Stop accepting it']], []),
                choices(
                    'checkbox',
                    'Take its word for these checks',
                    'verifies',
                    OWN_CHECKS,
                    reader ? reader.verifies : [],
                ),
            ),
        ),
    ];
    const request = async (/** @type {Values} */ { modes, verifies, address, forget, ...rest }) => {
        const [certificate] = chosenFiles(file);
        return {
            zone: rest.zone,
            wiegand: rest.wiegand,
            parity: rest.parity,
            modes: modes ? modes.split(',').map(Number) : [],
            verifies: verifies ? verifies.split(',') : [],
            address: address || (reader && null),
            certificate: certificate ? await fileBase64(certificate) : forget && null,
        };
    };
    return { fields, request };
}

/** @param {{name: string, token: string}} reply */
function showToken({ name, token }) {
    return showSecret(
        `Token for ${name}`,
        `Set the reader to log in as “${name}”, with this as its password.`,
        token,
    );
}

/** @param {() => Promise<void>} reload */
async function addReader(reload) {
    const { fields, request } = await readerForm();
    const reply = await ask({
        title: 'Add a reader',
        fields: [field('Name', 'name', { required: true, placeholder: 'north-gate-1' }), fields],
        verb: 'Add',
        submit: async (values) => post('/readers', { name: values.name, ...(await request(values)) }),
    });
    if (reply) await showToken(reply).then(reload);
}

/** @param {Reader} reader @param {() => Promise<void>} reload */
async function editReader(reader, reload) {
    const { fields, request } = await readerForm(await get(path`/readers/${reader.name}`));
    const submit = async (/** @type {Values} */ values) =>
        patch(path`/readers/${reader.name}`, await request(values));
    await change({ title: `Edit ${reader.name}`, fields, verb: 'Save', submit }, reload);
}

/** @param {Reader} reader */
async function rotate({ name }) {
    const reply = await ask({
        title: `Give ${name} a new token?`,
        fields: h(
            'p',
            '',
            'The old token stops working at once, so the reader is down until it has the new one.',
        ),
        verb: 'Make a new token',
        danger: true,
        submit: () => post(path`/readers/${name}/rotate`),
    });
    if (reply) await showToken(reply);
}

/** @param {Reader} reader @param {() => Promise<void>} reload */
function actions(reader, reload) {
    const { name } = reader;
    return [
        rowButton('Edit', name, () => editReader(reader, reload)),
        reader.enabled
            ? rowButton('Disable', name, () =>
                  confirmChange(
                      'Disable',
                      name,
                      'It refuses everyone until you enable it.',
                      () => post(path`/readers/${name}/disable`),
                      reload,
                  ),
              )
            : rowButton('Enable', name, () =>
                  post(path`/readers/${name}/enable`)
                      .then(announce)
                      .then(reload),
              ),
        rowButton('New token', name, () => rotate(reader)),
        rowButton('Remove', name, () =>
            confirmChange(
                'Remove',
                name,
                'It gets no more answers. Its entries stay in the log.',
                () => remove(path`/readers/${name}`),
                reload,
            ),
        ),
    ];
}

/** @type {Section} */
export async function readersSection(reload) {
    /** @type {{readers: Reader[]}} */
    const { readers } = await get('/readers');
    return panel(
        'Readers',
        table(
            readers,
            [
                [
                    'Reader',
                    (reader) =>
                        twoLines(h('a', { href: href(['gate', reader.name]) }, reader.name), reader.zone),
                ],
                ['Modes now', (reader) => modesText(reader.modes_now)],
                ['Last heard', (reader) => ago(reader.last_seen)],
                ['State', readerState],
                ['Actions', (reader) => can('admin') && actions(reader, reload), 'row-actions'],
            ],
            empty('No readers yet', 'Each reader gets a name and a token. Nothing else gets an answer.'),
        ),
        can('admin') && button('Add a reader', () => addReader(reload), { style: 'primary', icon: 'add' }),
    );
}
