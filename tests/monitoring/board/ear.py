"""Hearing a page: the samples that reach its loudspeaker."""

_TAP = """
const connect = AudioNode.prototype.connect;
let analyser;
AudioNode.prototype.connect = function (target) {
  analyser ??= new AnalyserNode(this.context, { fftSize: 32768 });
  connect.call(this, analyser);
  return connect.call(this, target);
};
window.heardAt = 0;
setInterval(() => {
  const samples = new Float32Array(32768);
  if (analyser?.context.state === "running") analyser.getFloatTimeDomainData(samples);
  if (samples.some((sample) => sample > 0.1)) window.heardAt = performance.now();
}, 100);
"""
_LONGEST_PAUSE_MS = 3000  # between two beeps


def listen(context):
    context.add_init_script(_TAP)


def hear_sound(page, limit_s=60):
    page.evaluate("window.heardAt = 0")
    page.wait_for_function("() => window.heardAt > 0", timeout=1000 * limit_s, polling=100)


def hear_quiet(page):
    page.wait_for_function(f"() => performance.now() - window.heardAt > {_LONGEST_PAUSE_MS}", polling=100)
