#include "brink/formula/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "formula/lexer.hpp"
#include "formula/node.hpp"
#include "formula/operations.hpp"

namespace brink {
namespace {

using formula::make;
using formula::Op;
using formula::Token;

const formula::Function* built_in(std::string_view name) {
  const auto* found = std::ranges::find(formula::functions, name, &formula::Function::name);
  return found == formula::functions.end() ? nullptr : found;
}

bool is_keyword(std::string_view name) { return name == "and" || name == "or" || name == "not"; }

bool is_comparison(std::string_view s) {
  return s == "<" || s == "<=" || s == ">" || s == ">=" || s == "==" || s == "!=";
}

Expr compare(std::string_view symbol, const Expr& a, const Expr& b) {
  if (symbol == "<") return a < b;
  if (symbol == "<=") return a <= b;
  if (symbol == ">") return a > b;
  if (symbol == ">=") return a >= b;
  const Expr equal = make(Op::equal, {a, b});
  return symbol == "==" ? equal : !equal;
}

/// Recursive descent, with one function a level of precedence, loosest first.
class Parser {
 public:
  Parser(const Text& source, const Scope& scope) : lexer_(source), scope_(scope) {
    if (at_end()) lexer_.fail(0, "the formula is empty");
  }

  Expr whole_formula() {
    Expr result = disjunction();
    if (!at_end()) unexpected("an operator");
    return result;
  }

  Expr whole_equation() {
    const Expr left = sum();
    if (at_end() || is_comparison(lexer_.peek().text)) {
      fail("an equation needs one '=' between its two sides, as in \"u = 0\"");
    }
    if (!lexer_.accept("=")) unexpected("an operator or '='");
    const Expr right = sum();
    if (lexer_.peek().text == "=")
      fail("an equation has only one '='\n  hint: write two equations");
    if (is_comparison(lexer_.peek().text)) fail("a comparison in an equation needs brackets");
    if (!at_end()) unexpected("an operator");
    return left - right;
  }

 private:
  [[nodiscard]] bool at_end() const { return lexer_.peek().kind == Token::Kind::end; }

  [[noreturn]] void fail(const std::string& cause) const {
    lexer_.fail(lexer_.peek().offset, cause);
  }

  [[noreturn]] void unexpected(std::string_view wanted) const {
    const Token& token = lexer_.peek();
    if (at_end()) fail(fmt::format("the formula ends where {} should follow", wanted));
    std::string_view hint;
    if (token.text == "=") hint = "\n  hint: write == to compare";
    if (token.text == ",") hint = "\n  hint: decimals take a point, as in 0.5";
    if (token.text == "(" || (token.kind != Token::Kind::symbol && !is_keyword(token.text))) {
      hint = "\n  hint: a product needs '*'";
    }
    fail(fmt::format("expected {}, but found '{}'{}", wanted, token.text, hint));
  }

  Expr nested(Expr (Parser::*level)()) {
    if (++depth_ > max_formula_nesting) {
      fail(fmt::format("the formula is nested too deeply: the limit is {} levels",
                       max_formula_nesting));
    }
    Expr result = (this->*level)();
    --depth_;
    return result;
  }

  Expr disjunction() {
    Expr result = conjunction();
    while (lexer_.accept("or")) result = result || conjunction();
    return result;
  }

  Expr conjunction() {
    Expr result = negation();
    while (lexer_.accept("and")) result = result && negation();
    return result;
  }

  Expr negation() { return lexer_.accept("not") ? !nested(&Parser::negation) : comparison(); }

  Expr comparison() {
    Expr left = sum();
    std::optional<Expr> chain;
    while (is_comparison(lexer_.peek().text)) {
      const Token symbol = lexer_.take();
      const Expr right = sum();
      const Expr link = compare(symbol.text, left, right);
      chain = chain ? *chain && link : link;
      left = right;
    }
    return chain.value_or(left);
  }

  Expr sum() {
    Expr result = product();
    while (lexer_.peek().text == "+" || lexer_.peek().text == "-") {
      const Op op = lexer_.take().text == "+" ? Op::add : Op::subtract;
      result = make(op, {result, product()});
    }
    return result;
  }

  Expr product() {
    Expr result = signed_power();
    while (lexer_.peek().text == "*" || lexer_.peek().text == "/") {
      const Op op = lexer_.take().text == "*" ? Op::multiply : Op::divide;
      result = make(op, {result, signed_power()});
    }
    return result;
  }

  Expr signed_power() {
    if (lexer_.accept("-")) return -nested(&Parser::signed_power);
    if (lexer_.accept("+")) return nested(&Parser::signed_power);
    Expr base = primary();
    if (lexer_.accept("^") || lexer_.accept("**")) return pow(base, nested(&Parser::signed_power));
    return base;
  }

  Expr primary() {
    const Token token = lexer_.peek();
    if (token.kind == Token::Kind::number) return lexer_.take().value;
    if (lexer_.accept("(")) {
      Expr inside = nested(&Parser::disjunction);
      close(token);
      return inside;
    }
    if (token.kind != Token::Kind::name || is_keyword(token.text)) unexpected("a value");
    lexer_.take();
    return lexer_.peek().text == "(" ? call(token) : named_value(token);
  }

  void close(const Token& bracket) {
    if (at_end()) lexer_.fail(bracket.offset, "this '(' is never closed");
    if (!lexer_.accept(")")) unexpected("an operator or ')'");
  }

  [[nodiscard]] Expr named_value(const Token& token) const {
    const std::string name(token.text);
    if (const auto found = scope_.names.find(name); found != scope_.names.end())
      return found->second;
    if (name == "pi") return std::numbers::pi;
    if (built_in(name) != nullptr || scope_.functions.contains(name)) {
      lexer_.fail(token.offset, fmt::format("'{0}' is a function\n  hint: write {0}(...)", name));
    }
    std::vector<std::string> known;
    known.reserve(scope_.names.size() + 1);
    for (const auto& entry : scope_.names) known.push_back(entry.first);
    known.emplace_back("pi");
    const std::string hint = name == "e" ? "\n  hint: write exp(...)" : suggestion(name, known);
    lexer_.fail(token.offset, fmt::format("unknown name '{}'{}", name, hint));
  }

  [[noreturn]] void unknown_function(const Token& token) const {
    const std::string name(token.text);
    if (scope_.names.contains(name) || name == "pi") {
      lexer_.fail(token.offset,
                  fmt::format("'{}' is not a function\n  hint: a product needs '*'", name));
    }
    std::vector<std::string> known;
    known.reserve(scope_.functions.size() + formula::functions.size());
    for (const auto& entry : scope_.functions) known.push_back(entry.first);
    for (const auto& function : formula::functions) known.emplace_back(function.name);
    const std::string hint = name == "ln" ? "\n  hint: write log" : suggestion(name, known);
    lexer_.fail(token.offset, fmt::format("unknown function '{}'{}", name, hint));
  }

  std::vector<Expr> arguments(const Token& name, std::size_t wanted, bool or_more) {
    const Token bracket = lexer_.take();
    std::vector<Expr> values;
    if (lexer_.peek().text != ")") {
      do {
        values.push_back(nested(&Parser::disjunction));
      } while (lexer_.accept(","));
    }
    close(bracket);
    if (values.size() < wanted || (values.size() > wanted && !or_more)) {
      lexer_.fail(name.offset,
                  fmt::format("{}() takes {}{} argument{}, but has {}", name.text, wanted,
                              or_more ? " or more" : "", wanted == 1 ? "" : "s", values.size()));
    }
    return values;
  }

  Expr call(const Token& name) {
    if (const auto own = scope_.functions.find(std::string(name.text));
        own != scope_.functions.end()) {
      const Expr argument = arguments(name, 1, false).front();
      try {
        return own->second(argument);
      } catch (const InputError& error) {
        lexer_.fail(name.offset, error.what());
      }
    }
    const formula::Function* function = built_in(name.text);
    if (function == nullptr) unknown_function(name);
    const bool folds = function->op == Op::min || function->op == Op::max;
    const std::vector<Expr> values = arguments(name, function->arguments, folds);
    if (!folds) return make(function->op, values);
    Expr result = values.front();
    for (std::size_t i = 1; i < values.size(); ++i)
      result = make(function->op, {result, values[i]});
    return result;
  }

  formula::Lexer lexer_;
  const Scope& scope_;
  int depth_ = 0;
};

}  // namespace

Expr parse_formula(const Text& source, const Scope& scope) {
  return Parser(source, scope).whole_formula();
}

Expr parse_equation(const Text& source, const Scope& scope) {
  return Parser(source, scope).whole_equation();
}

std::set<std::string> names_in(const std::string& text) {
  std::set<std::string> names;
  for (auto at = text.begin(); at != text.end();) {
    // A point belongs to the word, so that the e3 of 1.e3 is no name.
    const auto end = std::find_if_not(
        at, text.end(), [](char c) { return formula::continues_name(c) || c == '.'; });
    if (formula::starts_name(*at)) names.emplace(at, end);
    at = end == at ? end + 1 : end;
  }
  return names;
}

bool is_free_name(const std::string& name) {
  return !name.empty() && formula::starts_name(name.front()) &&
         std::ranges::all_of(name, formula::continues_name) && name != "pi" && !is_keyword(name) &&
         built_in(name) == nullptr;
}

}  // namespace brink
