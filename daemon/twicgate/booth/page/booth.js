// Shows what twicgate says, and passes on what the guard does. It decides nothing.

/**
 * @typedef {object} State
 * @property {string} reader
 * @property {boolean} offline
 * @property {string | null} out_of_service
 * @property {string} reader_fault
 * @property {number} marsec
 * @property {number | null} mode
 * @property {boolean} takes_numbers
 * @property {string} screen
 * @property {string} phase
 * @property {string} reason
 * @property {string} message
 * @property {string} name
 */

const LOOK_EVERY_MS = 150;
const PATIENCE_MS = 2000;
const SCANNER_PAUSE_MS = 300;
const LINE_BREAK = '^J'; // a text box holds no real one, and twicgate reads this spelling

/** @type {Record<string, [string, string]>} */
const WORDS = {
    ready: ['Ready', 'Present your card.'],
    reading: ['Reading', 'Leave the card where it is.'],
    finger: ['Finger', 'Put your finger on the sensor.'],
    picture: ['Is this the person?', ''],
    scan: ['Scan the card', 'Scan the large bar code, or swipe the stripe, on the back of this card.'],
    yes: ['YES', ''],
    no: ['NO', ''],
    fault: ['The gate did not open', ''],
    closed: ['Out of service', ''],
};

/** @type {State} */
const SILENT = {
    reader: '', offline: false, marsec: 0, mode: null, takes_numbers: false, screen: '', phase: 'ready',
    reason: '', message: '', name: '', reader_fault: '',
    out_of_service: 'twicgate is not running, so the gate stays shut.',
};

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const picture = /** @type {HTMLImageElement} */ (byId('picture'));
const match = /** @type {HTMLButtonElement} */ (byId('match'));
const box = /** @type {HTMLInputElement} */ (byId('scan'));

let shown = SILENT;
let drawn = '';
let scannerPause = 0;

/** @param {State} state */
function drawFrame(state) {
    const mode = state.mode === null && state.takes_numbers ? 0 : state.mode;

    byId('reader').textContent = state.reader;
    byId('offline').hidden = !state.offline;
    byId('level').textContent = [state.marsec && `MARSEC ${state.marsec}`, mode !== null && `Mode ${mode}`]
        .filter(Boolean).join(' · ');
}

/** @param {State} state */
function drawWords(state) {
    const phase = state.phase === 'ready' && state.out_of_service ? 'closed' : state.phase;
    const [headline, advice] = WORDS[phase];
    const numbersOnly = phase === 'ready' && state.mode === null;

    document.body.className = phase;
    byId('headline').textContent = headline;
    byId('name').textContent = state.name;
    byId('reason').textContent = phase === 'no' ? state.reason.replace(/_/g, ' ') : '';
    byId('message').textContent = phase === 'closed' ? state.out_of_service
        : numbersOnly ? `Show your card to the guard. ${state.reader_fault}` : `${state.message} ${advice}`;
}

/** @param {State} state */
function drawControls(state) {
    const asking = state.phase === 'picture';

    if (state.screen !== shown.screen) {
        byId('problem').textContent = '';
        match.disabled = true; // until the picture is there to be seen
        picture.removeAttribute('src');
        if (asking) picture.src = `picture/${state.screen}`;
    }
    picture.hidden = match.hidden = byId('no-match').hidden = !asking;
    byId('cancel').hidden = !asking && state.phase !== 'scan';
    byId('scanner').hidden = asking || !(state.takes_numbers || state.phase === 'scan');
    byId('prompt').textContent = state.phase === 'scan' ? 'Scan'
        : 'Check the card by eye, then scan or type its CIN';
    box.focus();
}

/** @param {State} state */
function draw(state) {
    if (JSON.stringify(state) === drawn) return;
    drawFrame(state);
    drawWords(state);
    drawControls(state);
    shown = state;
    drawn = JSON.stringify(state);
}

async function follow() {
    const patience = new AbortController();
    const timer = setTimeout(() => patience.abort(), PATIENCE_MS);

    try {
        draw(await (await fetch('state', {signal: patience.signal})).json());
    } catch {
        draw(SILENT);
    }
    clearTimeout(timer);
    setTimeout(follow, LOOK_EVERY_MS);
}

/**
 * @param {string} path
 * @param {string} body
 */
async function post(path, body) {
    byId('problem').textContent = await fetch(path, {method: 'POST', body})
        .then((reply) => reply.text(), () => 'twicgate did not take that. Try again.');
}

function sendScan() {
    const scan = box.value.replace(/(\^J)+$/, '');

    box.value = box.className = '';
    if (scan.trim()) post('scan', scan);
}

/**
 * A scanner types. The large bar code has several lines, and holds the privacy key.
 * @param {KeyboardEvent} event
 */
function onKey(event) {
    const isNumber = /^[\d -]*$/.test(box.value);
    const endsLine = event.key === 'Enter' || (event.ctrlKey && ['j', 'm'].includes(event.key.toLowerCase()));

    if (!isNumber) box.className = 'secret';
    if (endsLine) event.preventDefault();
    if (endsLine && isNumber) {
        sendScan();
        return;
    }
    if (endsLine) box.value += LINE_BREAK;
    clearTimeout(scannerPause);
    if (box.value.includes(LINE_BREAK)) scannerPause = setTimeout(sendScan, SCANNER_PAUSE_MS);
}

/** @param {ClipboardEvent} event */
function onPaste(event) {
    const text = event.clipboardData ? event.clipboardData.getData('text') : '';

    if (!/[\r\n]/.test(text.trim())) return;
    event.preventDefault();
    post('scan', text);
}

for (const id of ['match', 'no-match', 'cancel']) {
    byId(id).addEventListener('click', () => post(id, shown.screen));
}
picture.addEventListener('load', () => { match.disabled = false; });
box.addEventListener('keydown', onKey);
box.addEventListener('paste', onPaste);
document.addEventListener('click', () => box.focus());
// A scanner types wherever the last touch left the keyboard.
document.addEventListener('keydown', ({key}) => /^\S$/.test(key) && box.focus());
follow();
