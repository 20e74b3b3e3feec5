#include "formula/assembler.hpp"

#ifdef BRINK_XBYAK

#include <xbyak/xbyak.h>

#include <algorithm>
#include <array>
#include <bit>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

#include "formula/values.hpp"

namespace brink::formula {
namespace {

using Xbyak::Xmm;

/// Numbers that the operations themselves need, each as a whole vector.
enum Literal : std::uint8_t { zero, one, minus_one, no_number, sign_bit, other_bits, literals };
struct alignas(64) Literals {
  std::array<std::array<double, 8>, literals> rows{};
  constexpr Literals() {
    const std::array values{0.0,  1.0,
                            -1.0, std::numeric_limits<double>::quiet_NaN(),
                            -0.0, std::bit_cast<double>(~std::uint64_t{0} >> 1)};
    for (int k = 0; k < literals; ++k) rows[k].fill(values[k]);
  }
};
constexpr Literals literal_rows;

/// Predicates of vcmppd. All but `unordered` are false for a NaN.
enum Test : std::uint8_t {
  equal = 0,
  below = 17,
  at_most = 18,
  unordered = 3,
  unequal = 12,
  above = 30
};

/// A loop over the cells, whose values stay in registers while there is room. It follows the System
/// V convention, and keeps its arguments in registers that a call preserves.
class Assembler : public Xbyak::CodeGenerator {
 public:
  Assembler(const Code& code, int lanes)
      : CodeGenerator(most_bytes(code), Xbyak::DontSetProtectRWE),
        values_(code),
        lanes_(lanes),
        holders_(lanes == 8 ? 30 : 14, none) {
    for (const auto& kept : {rbp, rbx, r12, r13, r14, r15}) push(kept);
    mov(rbp, rsp);
    mov(constants_, ptr[rdi + offsetof(Code, constants)]);
    mov(inputs_, rsi);
    mov(outputs_, rdx);
    mov(literals_, reinterpret_cast<std::uintptr_t>(&literal_rows));
    xor_(offset_, offset_);
    shl(rcx, 3);
    push(rcx);
    push(qword[rdi + offsetof(Code, begin)]);
    // The frame's size is known only at the end.
    constexpr std::uint32_t placeholder = 1U << 30;
    sub(rsp, placeholder);
    const std::size_t frame_size_at = getSize() - sizeof(placeholder);
    and_(rsp, -slot_bytes);

    Xbyak::Label next_cells;
    L(next_cells);
    for (step_ = 0; step_ < std::ssize(values_.steps); ++step_) take_step();
    if (lanes > 1) {
      add(offset_, 8 * lanes);
      cmp(offset_, ptr[rbp - 8]);
      jl(next_cells, T_NEAR);
    }
    vzeroupper();
    mov(rsp, rbp);
    for (const auto& kept : {r15, r14, r13, r12, rbx, rbp}) pop(kept);
    ret();
    rewrite(frame_size_at, std::uint64_t{slot_bytes} * slots_, sizeof(placeholder));
    setProtectModeRE();
  }

 private:
  static constexpr int none = -1;
  static constexpr int slot_bytes = 64;
  static constexpr int call_slots = 3;  ///< The operands and the result of a function.

  /// An operation, with its loads and what they displace, takes far less than this.
  static std::size_t most_bytes(const Code& code) { return 256 + 256 * (code.end - code.begin); }

  [[nodiscard]] Xmm vector(int number) const {
    if (lanes_ == 8) return Xbyak::Zmm(number);
    return lanes_ == 4 ? Xbyak::Ymm(number) : Xmm(number);
  }
  Xbyak::Address literal(Literal which) { return ptr[literals_ + which * slot_bytes]; }
  Xbyak::Address slot(int number) { return ptr[rsp + number * slot_bytes]; }

  /// An input or an output, at the present cells.
  Xbyak::Address row(formula::Operand place) {
    const auto entry = (place.bank == Bank::inputs ? inputs_ : outputs_) + 8 * place.index;
    if (lanes_ == 1) return ptr[entry];
    mov(rax, ptr[entry]);
    return ptr[rax + offset_];
  }

  void load(const Xmm& to, int value) {
    const formula::Operand home = values_.homes[value];
    if (home.bank == Bank::registers) return vmovupd(to, slot(slot_of_[value]));
    const bool fixed = home.bank == Bank::constants;
    const Xbyak::Address from = fixed ? ptr[constants_ + 8 * home.index] : row(home);
    if (lanes_ == 1) return vmovddup(to, from);
    if (fixed) return vbroadcastsd(Xbyak::Ymm(to.getIdx(), to.getKind(), to.getBit()), from);
    vmovupd(to, from);
  }

  /// Frees a register, and keeps its value in the frame unless it can be had again.
  void displace(int number) {
    const int value = std::exchange(holders_[number], none);
    if (value == none || values_.homes[value].bank != Bank::registers || slot_of_[value] != none)
      return;
    if (free_slots_.empty()) free_slots_.push_back(slots_++);
    slot_of_[value] = free_slots_.back();
    free_slots_.pop_back();
    vmovupd(slot(slot_of_[value]), vector(number));
  }

  /// An empty one, or else that whose value is needed last (Belady 1966).
  Xmm register_for(int value) {
    const auto needed = [&](int held) {
      return held == none ? std::numeric_limits<int>::max() : values_.next_use(held, step_);
    };
    const auto number =
        static_cast<int>(std::ranges::max_element(holders_, {}, needed) - holders_.begin());
    displace(number);
    holders_[number] = value;
    return vector(number);
  }

  Xmm in_register(int value) {
    const auto held = std::ranges::find(holders_, value);
    if (held != holders_.end()) return vector(static_cast<int>(held - holders_.begin()));
    const Xmm to = register_for(value);
    load(to, value);
    return to;
  }

  void forget_if_done(int value) {
    if (values_.next_use(value, step_ + 1) != Values::never) return;
    std::ranges::replace(holders_, value, none);
    if (slot_of_[value] != none) free_slots_.push_back(std::exchange(slot_of_[value], none));
  }

  void take_step() {
    const Values::Step& step = values_.steps[step_];
    std::array<Xmm, 3> in;
    for (int k = 0; k < step.count; ++k) in[k] = in_register(step.operands[k]);
    for (int k = 0; k < step.count; ++k) forget_if_done(step.operands[k]);
    if (step.is_call) call_function(in[0], in[1]);
    const Xmm result = register_for(step.result);
    if (step.is_call) {
      load_result(result);
    } else {
      operate(step, result, in[0], in[1], in[2]);
    }
    if (const formula::Operand home = values_.homes[step.result]; home.bank == Bank::outputs) {
      lanes_ == 1 ? vmovsd(row(home), result) : vmovupd(row(home), result);
    }
    forget_if_done(step.result);
  }

  /// Through apply_by_cell(), which may overwrite any vector.
  void call_function(const Xmm& a, const Xmm& b) {
    vmovupd(slot(0), a);
    vmovupd(slot(1), b);
    for (int number = 0; number < std::ssize(holders_); ++number) displace(number);
    vzeroupper();
    mov(rdi, ptr[rbp - 16]);
    add(rdi, static_cast<std::uint32_t>(step_ * sizeof(Instruction)));
    lea(rsi, slot(0));
    mov(edx, 1);
    lea(rcx, slot(1));
    mov(r8d, 1);
    lea(r9, slot(2));
    push(lanes_);  // Twice, which keeps the stack aligned.
    push(lanes_);
    mov(rax, reinterpret_cast<std::uintptr_t>(&apply_by_cell));
    call(rax);
    add(rsp, 16);
  }
  void load_result(const Xmm& to) { lanes_ == 1 ? vmovddup(to, slot(2)) : vmovupd(to, slot(2)); }

  /// to = (x `test` y) ? yes : no.
  void pick(const Xmm& to, const Xmm& x, Test test, const Xbyak::Operand& y,
            const Xbyak::Operand& yes, const Xmm& no) {
    if (lanes_ == 8) {
      vcmppd(k1, x, y, test);
      vblendmpd(to | k1, no, yes);
    } else {
      vcmppd(mask_, x, y, test);
      vblendvpd(to, no, yes, mask_);
    }
  }

  /// 1 where the test holds and else 0, but NaN where either operand is.
  void truth(const Xmm& to, const Xmm& a, Test test, const Xbyak::Operand& b) {
    vmovupd(part_, literal(zero));
    pick(part_, a, test, b, literal(one), part_);
    pick(to, a, unordered, b, literal(no_number), part_);
  }

  /// `and` is decided by an operand that is 0, and `or` by one that is not.
  void logic(const Xmm& to, const Xmm& a, const Xmm& b, Test decides, Literal decided) {
    vmovupd(part_, literal(decided == zero ? one : zero));
    pick(part_, a, unordered, b, literal(no_number), part_);
    pick(part_, a, decides, literal(zero), literal(decided), part_);
    pick(to, b, decides, literal(zero), literal(decided), part_);
  }

  /// As apply(). `to` may be one of the operands, so it is written last.
  void operate(const Values::Step& step, const Xmm& to, const Xmm& a, const Xmm& b, const Xmm& c) {
    switch (step.op) {
      case Op::add:
        return vaddpd(to, a, b);
      case Op::subtract:
        return vsubpd(to, a, b);
      case Op::multiply:
        return vmulpd(to, a, b);
      case Op::divide:
        return vdivpd(to, a, b);
      case Op::sqrt:
        return vsqrtpd(to, a);
      case Op::negate:
        return lanes_ == 1 ? vxorpd(to, a, literal(sign_bit)) : vmulpd(to, a, literal(minus_one));
      case Op::abs:
        return lanes_ == 8 ? vpandq(to, a, literal(other_bits))
                           : vandpd(to, a, literal(other_bits));
      case Op::min:
      case Op::max: {
        // These give their last operand if either is a NaN.
        const bool is_number = values_.is_number(step.operands[1]);
        const Xmm& first = is_number ? to : part_;
        step.op == Op::min ? vminpd(first, b, a) : vmaxpd(first, b, a);
        if (!is_number) pick(to, b, unordered, b, b, part_);
        return;
      }
      case Op::lesser:
        return vminpd(to, a, b);
      case Op::greater:
        return vmaxpd(to, a, b);
      case Op::scale:
        vmulpd(part_, a, b);
        return pick(to, a, equal, literal(zero), literal(zero), part_);
      case Op::sign:
        pick(part_, a, above, literal(zero), literal(one), a);
        return pick(to, a, below, literal(zero), literal(minus_one), part_);
      case Op::positive:
        vmovupd(part_, literal(zero));
        return pick(to, a, above, part_, literal(one), part_);
      case Op::less:
        return truth(to, a, below, b);
      case Op::less_equal:
        return truth(to, a, at_most, b);
      case Op::equal:
        return truth(to, a, equal, b);
      case Op::logical_not:
        return truth(to, a, equal, literal(zero));
      case Op::logical_and:
        return logic(to, a, b, equal, zero);
      case Op::logical_or:
        return logic(to, a, b, unequal, one);
      case Op::select:
        if (values_.is_number(step.operands[0])) return pick(to, a, equal, literal(zero), c, b);
        pick(part_, a, equal, literal(zero), c, b);
        return pick(to, a, unordered, a, a, part_);
      default:
        return vmovapd(to, a);
    }
  }

  const Values values_;
  const int lanes_;
  std::vector<int> holders_;  ///< The value in each register.
  const Xmm part_ = vector(static_cast<int>(holders_.size()));
  const Xmm mask_ = vector(static_cast<int>(holders_.size()) + 1);
  const Xbyak::Reg64 constants_ = rbx, inputs_ = r12, outputs_ = r13, offset_ = r14,
                     literals_ = r15;
  std::vector<int> slot_of_ = std::vector<int>(values_.homes.size(), none);
  std::vector<int> free_slots_;
  int slots_ = call_slots;
  int step_ = 0;
};

}  // namespace

MachineCode assemble(const Code& code, int lanes) try {
  if (!(lanes == 8 ? __builtin_cpu_supports("avx512f") : __builtin_cpu_supports("avx"))) return {};
  // Threads may still be running the code while the process exits.
  static auto& kept = *new std::vector<std::unique_ptr<Assembler>>;
  return kept.emplace_back(std::make_unique<Assembler>(code, lanes))->getCode<MachineCode>();
} catch (const Xbyak::Error&) {
  return {};
}

}  // namespace brink::formula

#else

brink::formula::MachineCode brink::formula::assemble(const Code& /*code*/, int /*lanes*/) {
  return {};
}

#endif
