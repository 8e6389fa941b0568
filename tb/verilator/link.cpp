#include "link.h"

#include <algorithm>
#include <cinttypes>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <string>

namespace lcdsim {
namespace {

constexpr int kPinCount = 11;
constexpr uint32_t kEnable = 1u << 10;
constexpr uint32_t kRead = kEnable | 1u << 8;
// Rare enough to cost nothing, and often enough to catch a free-running divider coming round.
constexpr uint64_t kCyclesPerLook = 128;
constexpr uint64_t kHeartbeatsPerJump = 256;
// Copying a large state at every pulse would cost more than the proof saves.
constexpr size_t kLargestStateAtPulses = 1 << 16;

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

Link::Link(const char* stem, int precision, const Socket& socket)
    : socket_{socket},
      setup_{open_part(stem, ".setup", "r")},
      up_{open_part(stem, ".up", "w")},
      down_{open_part(stem, ".down", "r")} {
  // The design's own messages must not be lost in a buffer if it hangs or crashes.
  std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
  std::signal(SIGABRT, flush_and_fail);
  for (int exponent = precision; exponent < -12; ++exponent) per_ps_ *= 10;
  for (Ticks* field : {&half_period_, &heartbeat_, &read_delay_, &read_hold_}) {
    if (std::fscanf(setup_, "%" SCNu64, field) != 1) lose_link();
    *field *= per_ps_;
  }
  heartbeat_at_ = heartbeat_;
  look_every_ = half_period_ ? 2 * half_period_ * kCyclesPerLook : heartbeat_;
  look_at_ = socket_.whole_state.size ? look_every_ : kNever;
  read_input_time();
}

bool Link::serve(Ticks now) {
  const bool lcd_acts = now == release_at_ || now == ask_at_;
  if (now == look_at_) look_for_rest(now);
  if (now == input_at_) apply_inputs();
  if (now == release_at_) {
    *socket_.lcd_drives = 0;
    release_at_ = kNever;
    disturb();
  }
  if (now == ask_at_) ask(now);
  if (now == heartbeat_at_) {
    send_heartbeat(skipped_);
    std::fflush(up_);
  }
  schedule();
  return lcd_acts;
}

void Link::send_pins(Ticks now, uint32_t pins) {
  // Where the wire follows the LCD, the design is taken to have let go of it.
  const uint32_t follows_lcd = *socket_.lcd_drives & ~(pins ^ *socket_.lcd_level);
  const uint32_t floating = pins >> kPinCount | follows_lcd;
  char text[kPinCount + 1] = {};
  for (int bit = 0; bit < kPinCount; ++bit) {
    text[kPinCount - 1 - bit] = floating >> bit & 1 ? 'z' : '0' + (pins >> bit & 1);
  }
  send('P', now, text);

  const bool reading = (pins & kRead) == kRead;
  if (read_delay_ && reading != ((pins_ & kRead) == kRead)) {
    ask_at_ = reading ? now + read_delay_ : kNever;
    if (!reading) release_at_ = now + read_hold_;
  }
  if (pins_ & ~pins & kEnable) look_for_repeat(now);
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

uint64_t Link::longest_jump() const { return kHeartbeatsPerJump * heartbeat_ / (2 * half_period_); }

uint64_t Link::free_cycles(Ticks now) const {
  return std::min(longest_jump(), (std::min({input_at_, ask_at_, release_at_}) - now - 1) / (2 * half_period_));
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
  const int written = std::fprintf(up_, "%c %" PRIu64 "%s%s\n", kind, now / per_ps_,
                                   payload ? " " : "", payload ? payload : "");
  if (written < 0) lose_link();
}

void Link::send_heartbeat(Ticks skipped) {
  send('T', heartbeat_at_, std::to_string(skipped / per_ps_).c_str());
  heartbeat_at_ += heartbeat_;
}

void Link::apply_inputs() {
  std::string text;
  for (int c; (c = std::fgetc(setup_)) == '0' || c == '1';) text += static_cast<char>(c);
  auto* bytes = static_cast<uint8_t*>(socket_.inputs.data);
  std::memset(bytes, 0, socket_.inputs.size);
  const size_t bits = std::min(text.size(), 8 * socket_.inputs.size);
  for (size_t bit = 0; bit < bits; ++bit) {
    bytes[bit / 8] |= (text[text.size() - 1 - bit] - '0') << bit % 8;
  }
  read_input_time();
  disturb();
}

void Link::read_input_time() {
  const bool more = std::fscanf(setup_, "%" SCNu64 " ", &input_at_) == 1;
  input_at_ = more ? input_at_ * per_ps_ : kNever;
}

void Link::ask(Ticks now) {
  send('Q', now);
  std::fflush(up_);
  char bus[9];
  uint64_t again;
  if (std::fscanf(down_, "%8s %" SCNu64, bus, &again) != 2) lose_link();
  uint8_t level = 0, drives = 0;
  for (int line = 0; line < 8; ++line) {
    level = level << 1 | (bus[line] == '1');
    drives = drives << 1 | (bus[line] != 'z');
  }
  *socket_.lcd_level = level;
  *socket_.lcd_drives = drives;
  ask_at_ = again ? now + again * per_ps_ : kNever;
  disturb();
}

// A state that recurs with no pin change in between will recur for ever.
void Link::look_for_rest(Ticks now) {
  look_at_ += look_every_;
  if (at_rest() && between_changes_.seen_at(socket_.whole_state, now) != kNever) end('I', now);
}

// A state that recurs from one E pulse to a later one makes the pins periodic.
void Link::look_for_repeat(Ticks now) {
  const size_t size = socket_.whole_state.size;
  if (repeats_ || !size || size > kLargestStateAtPulses || !at_rest()) return;
  const Ticks before = between_pulses_.seen_at(socket_.whole_state, now);
  if (before == kNever) return;
  repeats_ = true;
  send('R', now, std::to_string((now - before) / per_ps_).c_str());
}

// Something outside the design acted on it, so its past no longer foretells its future.
void Link::disturb() {
  between_changes_.forget();
  between_pulses_.forget();
}

void Link::schedule() { due_ = std::min({input_at_, ask_at_, release_at_, heartbeat_at_, look_at_}); }

}  // namespace lcdsim
