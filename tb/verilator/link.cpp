#include "link.h"

#include <algorithm>
#include <charconv>
#include <cinttypes>
#include <csignal>
#include <cstdlib>
#include <cstring>

namespace lcdsim {
namespace {

constexpr int kMaxNets = 32;
// How often the state is compared: rarely enough to cost nothing, and often enough to catch a
// free-running divider coming round.
constexpr uint64_t kCyclesPerLook = 128;
constexpr uint64_t kHeartbeatsPerJump = 256;
// A run is slow after this much work, which takes a second or two, unless skipping has made it over
// ten times as fast.
constexpr uint64_t kSlowWork = 40000000;
constexpr uint64_t kCyclesPerSlowWork = 10;
// Copying a large state at every pulse would cost more than the proof saves.
constexpr size_t kMaxStateBytesAtPulses = 1 << 16;

[[noreturn]] void lose_link() {
  std::fputs("the link to lcdsim is broken\n", stderr);
  std::_Exit(1);
}

// Verilator aborts on $fatal and $stop. The pins up to that moment are still to be judged.
[[noreturn]] void flush_and_fail(int) {
  std::fflush(nullptr);
  std::_Exit(1);
}

FILE* open_part(const char* stem, const char* suffix, const char* mode) {
  FILE* file = std::fopen((std::string{stem} + suffix).c_str(), mode);
  if (!file) lose_link();
  return file;
}

void store(Bytes port, uint64_t value) {
  auto* bytes = static_cast<uint8_t*>(port.data);
  for (size_t byte = 0; byte < port.size; ++byte) bytes[byte] = value >> 8 * byte;
}

NetsWord read_nets(FILE* file) {
  char letters[kMaxNets + 1];
  if (std::fscanf(file, "%32s", letters) != 1) lose_link();
  NetsWord word;
  for (const char* letter = letters; *letter; ++letter) {
    word.high = word.high << 1 | (*letter == '1');
    word.not_z = word.not_z << 1 | (*letter != 'z');
    ++word.count;
  }
  return word;
}

}  // namespace

Ticks Recurrence::seen_at(Bytes state, Ticks now) {
  if (span_ && std::memcmp(copy_, state.data, state.size) == 0) return copied_at_;
  if (++age_ >= span_) {
    if (!copy_) copy_ = std::malloc(state.size);
    std::memcpy(copy_, state.data, state.size);
    copied_at_ = now;
    age_ = 0;
    span_ = span_ ? 2 * span_ : 1;
  }
  return kNever;
}

Link::Link(const char* stem, int precision, const WrapperMemory& wrapper)
    : wrapper_{wrapper},
      setup_{open_part(stem, ".setup", "r")},
      up_{open_part(stem, ".up", "w")},
      down_{open_part(stem, ".down", "r")} {
  // The design's own messages must not be lost in a buffer if it hangs or crashes.
  std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
  std::signal(SIGABRT, flush_and_fail);
  for (int exponent = precision; exponent < -12; ++exponent) per_ps_ *= 10;
  half_period_ = read_time(setup_);
  heartbeat_ = read_time(setup_);
  trigger_delay_ = read_time(setup_);
  trigger_hold_ = read_time(setup_);
  read_alarm(setup_);
  read_pattern();
  heartbeat_at_ = heartbeat_;
  look_every_ = half_period_ ? 2 * half_period_ * kCyclesPerLook : heartbeat_;
  look_at_ = wrapper_.whole_state.size ? look_every_ : kNever;
  read_input_time();
}

bool Link::serve(Ticks now) {
  const uint64_t level_before = device_level_, drives_before = device_drives_;
  const bool trigger_acts = now == release_at_ || now == ask_at_;
  if (now == look_at_) look_for_rest(now);
  if (now == input_at_) {
    read_inputs(setup_);
    read_input_time();
  }
  if (now == alarm_at_ || now == wake_at_) ask_for_inputs(now);
  if (now == release_at_) {
    trigger_drive_ = {};
    update_drive();
    release_at_ = kNever;
  }
  if (now == ask_at_) ask_for_drive(now);
  if (now == heartbeat_at_) {
    send_heartbeat(skipped_);
    std::fflush(up_);
  }
  schedule();
  return trigger_acts || device_level_ != level_before || device_drives_ != drives_before;
}

void Link::send_pins(Ticks now, uint64_t pins) {
  // Where the wire follows a device, the design is taken to have let go of it.
  const uint64_t follows_device = device_drives_ & ~(pins ^ device_level_);
  const uint64_t floating = pins >> net_count_ | follows_device;
  char text[kMaxNets + 1] = {};
  for (int net = 0; net < net_count_; ++net) {
    text[net_count_ - 1 - net] = floating >> net & 1 ? 'z' : '0' + (pins >> net & 1);
  }
  send('P', now, text);

  const bool is_matching = matches_pattern(pins);
  if (trigger_delay_ && is_matching != was_matching_) {
    ask_at_ = is_matching ? now + trigger_delay_ : kNever;
    if (!is_matching) release_at_ = now + trigger_hold_;
  }
  was_matching_ = is_matching;
  if ((pins ^ pins_) & wake_mask_) wake_after(now);
  if (pins_ & ~pins & strobe_) look_for_repeat(now);
  pins_ = pins;
  between_changes_.forget();
  schedule();
}

void Link::send_lcd_state(Ticks now, Bytes state, size_t bits) {
  const auto* bytes = static_cast<const uint8_t*>(state.data);
  std::string text(bits, '0');
  for (size_t bit = 0; bit < bits; ++bit) text[bits - 1 - bit] += bytes[bit / 8] >> bit % 8 & 1;
  send('S', now, text.c_str());
  between_changes_.forget();
}

uint64_t Link::max_jump() const { return kHeartbeatsPerJump * heartbeat_ / (2 * half_period_); }

uint64_t Link::free_cycles(Ticks now) const {
  return (next_action() - now - 1) / (2 * half_period_);
}

void Link::jump(Ticks from, Ticks to) {
  if (look_at_ <= to) look_at_ += ((to - look_at_) / look_every_ + 1) * look_every_;
  if (heartbeat_at_ <= to) {
    while (heartbeat_at_ <= to) send_heartbeat(skipped_ + heartbeat_at_ - from);
    std::fflush(up_);
  }
  skipped_ += to - from;
  schedule();
}

void Link::end(char reason, Ticks now) {
  send(reason, now);
  std::fflush(nullptr);
  std::_Exit(0);
}

void Link::send(char kind, Ticks now, const char* payload) {
  // A busy driver spends more time in `fprintf` than in its own logic.
  char start[24] = {kind, ' '};
  char* time_end = std::to_chars(start + 2, start + sizeof start, now / per_ps_).ptr;
  line_.assign(start, time_end);
  if (payload) line_.append(1, ' ').append(payload);
  line_ += '\n';
  if (std::fwrite(line_.data(), 1, line_.size(), up_) != line_.size()) lose_link();
}

void Link::send_heartbeat(Ticks skipped) {
  if (obstacle_ != sent_obstacle_ && is_slow(skipped)) {
    send('O', heartbeat_at_, sent_obstacle_ = obstacle_);
  }
  const std::string counts = std::to_string(skipped / per_ps_) + ' ' + std::to_string(work_);
  send('T', heartbeat_at_, counts.c_str());
  heartbeat_at_ += heartbeat_;
}

bool Link::is_slow(Ticks skipped) const {
  if (!half_period_) return work_ >= kSlowWork;
  const uint64_t work = work_ + (heartbeat_at_ - skipped) / (2 * half_period_);
  return work >= kSlowWork && work * kCyclesPerSlowWork > heartbeat_at_ / (2 * half_period_);
}

Ticks Link::next_action() const {
  return std::min({input_at_, alarm_at_, wake_at_, ask_at_, release_at_});
}

Ticks Link::read_time(FILE* file) const {
  uint64_t picoseconds;
  if (std::fscanf(file, "%" SCNu64, &picoseconds) != 1) lose_link();
  return ticks(picoseconds);
}

void Link::read_pattern() {
  int strobe;
  if (std::fscanf(setup_, "%d", &strobe) != 1) lose_link();
  strobe_ = uint64_t{1} << strobe;
  const NetsWord word = read_nets(setup_);
  net_count_ = word.count;
  pattern_ = word.high;
  // A floating net reads as 0, and must not pass for a low one.
  const uint64_t low = word.not_z & ~word.high;
  pattern_mask_ = word.not_z | low << net_count_;
  const uint64_t wake = read_nets(setup_).high;
  wake_mask_ = wake | wake << net_count_;
}

void Link::read_inputs(FILE* file) {
  int letter = std::fgetc(file);
  while (letter == ' ' || letter == '\n') letter = std::fgetc(file);
  std::string text;
  for (; letter == '0' || letter == '1'; letter = std::fgetc(file)) {
    text += static_cast<char>(letter);
  }
  auto* bytes = static_cast<uint8_t*>(wrapper_.inputs.data);
  std::memset(bytes, 0, wrapper_.inputs.size);
  const size_t bits = std::min(text.size(), 8 * wrapper_.inputs.size);
  for (size_t bit = 0; bit < bits; ++bit) {
    bytes[bit / 8] |= (text[text.size() - 1 - bit] - '0') << bit % 8;
  }
  forget_states();
}

void Link::read_input_time() {
  const bool more = std::fscanf(setup_, "%" SCNu64 " ", &input_at_) == 1;
  input_at_ = more ? input_at_ * per_ps_ : kNever;
}

void Link::read_alarm(FILE* file) {
  const Ticks at = read_time(file);
  alarm_at_ = at ? at : kNever;
}

void Link::ask_for_inputs(Ticks now) {
  send('A', now);
  std::fflush(up_);
  read_inputs(down_);
  alarm_drive_ = read_nets(down_);
  update_drive();
  wake_at_ = kNever;
  read_alarm(down_);
}

void Link::ask_for_drive(Ticks now) {
  send('Q', now);
  std::fflush(up_);
  trigger_drive_ = read_nets(down_);
  update_drive();
  const Ticks again = read_time(down_);
  ask_at_ = again ? now + again : kNever;
  read_alarm(down_);
}

void Link::wake_after(Ticks now) {
  if (input_at_ != kNever) return;
  wake_at_ = now + per_ps_;
  if (half_period_ && wake_at_ % half_period_ == 0) wake_at_ += per_ps_;
}

void Link::update_drive() {
  device_level_ = trigger_drive_.high | alarm_drive_.high;
  device_drives_ = trigger_drive_.not_z | alarm_drive_.not_z;
  store(wrapper_.device_level, device_level_);
  store(wrapper_.device_drives, device_drives_);
  forget_states();
}

// A state that recurs with no pin change in between will recur for ever.
void Link::look_for_rest(Ticks now) {
  look_at_ += look_every_;
  if (at_rest() && between_changes_.seen_at(wrapper_.whole_state, now) != kNever) end('I', now);
}

// A state that recurs from one pulse of the strobe to a later one makes the pins periodic.
void Link::look_for_repeat(Ticks now) {
  const size_t size = wrapper_.whole_state.size;
  if (repeats_ || !size || size > kMaxStateBytesAtPulses || !at_rest()) return;
  const Ticks before = between_pulses_.seen_at(wrapper_.whole_state, now);
  if (before == kNever) return;
  repeats_ = true;
  send('R', now, std::to_string((now - before) / per_ps_).c_str());
}

// Something outside the design acted on it, so its past no longer foretells its future.
void Link::forget_states() {
  between_changes_.forget();
  between_pulses_.forget();
}

void Link::schedule() { due_ = std::min({next_action(), heartbeat_at_, look_at_}); }

}  // namespace lcdsim
