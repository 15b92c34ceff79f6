// The alarm's sound. It is a looping buffer, so it needs no timer, which a background tab would slow down.

// Pitch in Hz, beeps, and seconds from one burst to the next.
const PATTERNS = { critical: [880, 3, 1.5], warning: [590, 1, 3] };
const BEEP_S = 0.16;

export class Sound {
  #context = window.AudioContext ? new AudioContext() : null;
  #source = null;
  #level = "";

  constructor(onChange) {
    this.#context?.addEventListener("statechange", onChange);
  }

  get state() {
    if (!this.#context) return "absent";
    return this.#context.state === "running" ? "allowed" : "blocked";
  }

  // A browser grants this after the user has pressed something.
  allow() {
    this.#context?.resume();
  }

  // "critical", "warning", or "" for quiet.
  keep(level) {
    if (level === this.#level) return;
    this.#source?.stop();
    this.#level = level;
    this.#source = level ? this.#start(level, true) : null;
  }

  once() {
    this.#start("critical", false);
  }

  #start(level, loop) {
    if (!this.#context) return null;
    const [pitch, beeps, seconds] = PATTERNS[level];
    const rate = this.#context.sampleRate;
    const buffer = this.#context.createBuffer(1, Math.round(seconds * rate), rate);
    const samples = buffer.getChannelData(0);
    const length = Math.round(BEEP_S * rate);
    for (let beep = 0; beep < beeps; beep++) {
      for (let n = 0; n < length; n++) {
        const loudness = 0.5 * Math.min(1, (10 * Math.min(n, length - n)) / length);
        samples[Math.round(1.5 * beep * length) + n] = loudness * Math.sin((2 * Math.PI * pitch * n) / rate);
      }
    }
    const source = new AudioBufferSourceNode(this.#context, { buffer, loop });
    source.connect(this.#context.destination);
    source.start();
    return source;
  }
}
