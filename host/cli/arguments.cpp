#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>
#include <charconv>
#include <map>
#include <regex>

namespace admit::cli {
namespace {

template <class Value>
CLI::Option* add_choice(CLI::App& app, const std::string& flag, Value& target,
                        const std::vector<std::pair<std::string, Value>>& choices,
                        const std::string& help) {
  const auto choose = [&target, choices](const std::string& word) {
    target = std::ranges::find(choices, word, &std::pair<std::string, Value>::first)->second;
  };
  return app.add_option_function<std::string>(flag, choose, help)->check(CLI::IsMember(choices));
}

/// CLI11 would read "010" as octal, and let NaN through a range.
template <class Number, class Target>
CLI::Option* add_number(CLI::App& app, const std::string& flag, Target& target, Number least,
                        const std::string& help) {
  const auto read = [&target, flag, least](const std::string& word) {
    Number value{};
    const auto [end, failure] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (failure != std::errc() || *end != '\0' || !(value >= least)) {
      throw input_error(flag + ": '" + word + "' is not a " +
                        (std::is_integral_v<Number> ? "whole " : "") + "number of at least " +
                        std::to_string(static_cast<int>(least)));
    }
    target = value;
  };
  return app.add_option_function<std::string>(flag, read, help)->type_name("N");
}

/// kB, MB, GB and TB count in thousands; K, M, G, T and KiB, MiB, GiB, TiB in 1024s.
std::size_t parse_size(const std::string& text) {
  static const std::regex form(R"(([0-9]{1,20}(?:\.[0-9]{1,20})?) ?([kmgt]?)(i?b?))",
                               std::regex::icase);
  std::smatch parts;
  if (!std::regex_match(text, parts, form)) {
    throw input_error("--memory-limit: '" + text + "' is not a size such as 500MB or 2G");
  }
  const std::string unit = CLI::detail::to_lower(parts.str(2));
  const double base = CLI::detail::to_lower(parts.str(3)) == "b" ? 1000 : 1024;
  const std::size_t power = unit.empty() ? 0 : 1 + std::string_view("kmgt").find(unit);
  return static_cast<std::size_t>(
      std::min(std::stod(parts.str(1)) * std::pow(base, power), 0x1p63));
}

void add_output_options(CLI::App& app, arguments& out) {
  app.add_flag("--json", out.json, "Print the result as JSON");
  app.add_flag("-q,--quiet", out.quiet, "Print no progress and no notes");
}

void add_instance_options(CLI::App& app, arguments& out) {
  app.add_option("FILE", out.file, "QAPLIB text or a .npy array; - for standard input")->required();
  app.add_option("--problem", out.problem, "The kind of problem, where the file leaves doubt")
      ->check(CLI::IsMember({"qap"}));
  app.add_option("--objective", "How the chosen costs combine")->check(CLI::IsMember({"sum"}));
  app.add_flag_callback(
      "--maximize", [&out] { out.bound.sense = sense::maximize; },
      "Maximise; the bound is then an upper one");
  add_choice(app, "--nan", out.nan_forbids, {{"error", false}, {"forbid", true}},
             "Whether NaN is an error or forbids its entry");
  app.add_option_function<std::string>(
         "--memory-limit",
         [&out](const std::string& text) { out.bound.control.memory_limit = parse_size(text); },
         "Refuse a job that needs more, such as 500MB or 2G")
      ->type_name("SIZE");
  add_output_options(app, out);
}

void add_bound_options(CLI::App& app, arguments& out) {
  add_instance_options(app, out);
  app.add_option("--device", out.device, "auto (default), cuda, cuda:N, cpu or reference");
  add_choice(app, "--method", out.bound.method,
             {{"smooth", qap_method::smooth},
              {"hahn-grant", qap_method::hahn_grant},
              {"glb", qap_method::glb}},
             "The bound; smooth by default");
  add_choice(
      app, "--engine", out.bound.engine,
      {{"auto", engine::automatic}, {"covering", engine::covering}, {"fused", engine::fused}},
      "The solver of the linear subproblems");
  app.add_option("--level", "The level of the bound")->check(CLI::IsMember({"1"}));
  add_number(app, "--rounds", out.bound.rounds, std::int64_t{0}, "Plan for this many rounds");
  add_number(app, "--time-limit", out.bound.control.time_limit, 0.0,
             "Plan to end within these seconds");
  add_number(app, "--threads", out.threads, 0, "Host threads; by default all cores");
  add_number(app, "--seed", out.seed, std::uint64_t{0},
             "No effect: the bounds draw no random numbers");
  app.add_option("--certificate", out.certificate, "Write the proof there")->type_name("FILE");
  app.add_flag("--check", out.check, "Verify the proof, and compare with the CPU reference");
}

void add_generate_options(CLI::App& app, arguments& out) {
  add_choice(app, "FAMILY", out.family,
             {{"qap-uniform", qap_family::uniform},
              {"qap-grid", qap_family::grid},
              {"qap-clustered", qap_family::clustered}},
             "The kind of instance")
      ->required();
  add_number(app, "--size", out.size, 0, "The number of facilities")->required();
  add_number(app, "--seed", out.seed, std::uint64_t{0}, "The same seed gives the same instance");
  app.add_option("-o,--output", out.output, "A .npy or QAPLIB file; by default standard output")
      ->type_name("FILE");
  app.add_flag("-q,--quiet", out.quiet, "Print no notes");
}

}  // namespace

std::optional<arguments> parse_arguments(int argc, const char* const* argv) {
  arguments out;
  CLI::App app("Certified bounds for assignment problems.", "admit");
  app.set_version_flag("--version", "admit " + std::string(version()));
  app.require_subcommand(0, 1);
  const auto add = [&](command which, const char* name, const char* help) -> CLI::App& {
    return *app.add_subcommand(name, help)->callback([&out, which] { out.command = which; });
  };
  add_bound_options(add(command::bound, "bound", "Prove a bound on the optimum"), out);
  CLI::App& verify = add(command::verify, "verify", "Check an answer against its instance");
  add_instance_options(verify, out);
  verify.add_option("ANSWER", out.answer, "A certificate, a JSON result or a .sln file")
      ->required();
  add_generate_options(add(command::generate, "generate", "Write a seeded instance"), out);
  add_output_options(add(command::devices, "devices", "List where work can run"), out);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& failure) {
    if (failure.get_exit_code() != 0)
      throw input_error(std::string(failure.what()) + "; see admit --help");
    app.exit(failure);
    return std::nullopt;
  }
  if (app.get_subcommands().empty()) {
    throw input_error("give a command: bound, verify, generate or devices; see admit --help");
  }
  return out;
}

}  // namespace admit::cli
