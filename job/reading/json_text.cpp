#include "job/reading/json_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "job/limits.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

/// An iterator over text that leaves a trace of how far the parser has read.
struct TracedIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  const char* at;
  std::size_t* consumed;
  reference operator*() const { return *at; }
  TracedIterator& operator++() {
    ++at;
    ++*consumed;
    return *this;
  }
  bool operator==(const TracedIterator& other) const { return at == other.at; }
};

/// Builds the document from the parser's events, and refuses what the parser itself would let through.
class StrictBuilder : public Json::json_sax_t {
 public:
  StrictBuilder(std::string_view text, std::string_view name) : text_(text), name_(name) {}

  Json build() {
    Json::sax_parse(TracedIterator{text_.data(), &consumed_},
                    TracedIterator{text_.data() + text_.size(), &consumed_}, this, Json::input_format_t::json,
                    /*strict=*/true, /*ignore_comments=*/true);
    return std::move(root_);
  }

  bool null() override { return add(nullptr); }
  bool boolean(bool value) override { return add(value); }
  bool number_integer(number_integer_t value) override { return add(value); }
  bool number_unsigned(number_unsigned_t value) override { return add(value); }
  bool number_float(number_float_t value, const string_t&) override { return add(value); }
  bool string(string_t& value) override { return add(std::move(value)); }
  bool binary(binary_t&) override { return false; }
  bool start_object(std::size_t) override { return open(Json::object()); }
  bool start_array(std::size_t) override { return open(Json::array()); }
  bool end_object() override { return end_array(); }
  bool end_array() override {
    open_.pop_back();
    return true;
  }
  bool key(string_t& name) override {
    if (open_.back()->contains(name)) {
      refuse(consumed_ - std::min(consumed_, name.size() + 1),
             fmt::format("the key {} is repeated. Keep one of the two", in_quotes(name)));
    }
    key_ = std::move(name);
    return true;
  }
  bool parse_error(std::size_t position, const std::string&, const Json::exception& error) override {
    // The parser's own words follow its prefixes, and end by quoting up to the whole file.
    std::string_view why = error.what();
    const auto dash = why.find(" - ");
    why.remove_prefix(dash != why.npos ? dash + 3 : why.find("] ") + 2);
    constexpr std::size_t longest = 120;
    why = why.substr(0, std::min(why.find("; last read"), longest));
    refuse(position, fmt::format("syntax error: {}{}", why, hint(position)));
  }

 private:
  Json& place(Json value) {
    if (++count_ > limits::values)
      refuse(consumed_, fmt::format("the file is over the limit of {} values", limits::values));
    if (open_.empty()) return root_ = std::move(value);
    Json& parent = *open_.back();
    return parent.is_array() ? parent.emplace_back(std::move(value)) : parent[key_] = std::move(value);
  }
  bool add(Json value) {
    place(std::move(value));
    return true;
  }
  bool open(Json container) {
    if (open_.size() >= limits::nesting) {
      refuse(consumed_, fmt::format("the nesting is deeper than the limit of {} levels", limits::nesting));
    }
    open_.push_back(&place(std::move(container)));
    return true;
  }

  /// The usual cause of a syntax error at this character, counted from 1.
  std::string_view hint(std::size_t position) const {
    if (position == 0 || position > text_.size()) return ". Is the file cut short, or a bracket missing?";
    const std::string_view here = text_.substr(position - 1);
    if (here.starts_with('\'') || here.starts_with("\u201C") || here.starts_with("\u201E")) {
      return ". Write text in plain double quotes (\")";
    }
    if (here.starts_with('#')) return ". Start a comment with //";
    if (here.starts_with("\u00A0")) return ". Replace this no-break space with a plain one";
    if (here.starts_with("\u2212")) return ". Write a minus sign as a plain hyphen";
    if (here.starts_with('N') || here.starts_with('I')) return ". Numbers must be finite, and text in quotes";
    if ((here.front() == '}' || here.front() == ']') &&
        trimmed(text_.substr(0, position - 1)).ends_with(',')) {
      return ". Remove the comma before it";
    }
    return "";
  }

  [[noreturn]] void refuse(std::size_t position, const std::string& why) const {
    const std::string_view before = text_.substr(0, std::max<std::size_t>(position, 1) - 1);
    const std::string_view line = before.substr(before.rfind('\n') + 1);
    const auto column =
        std::count_if(line.begin(), line.end(), [](char byte) { return (byte & 0xC0) != 0x80; });
    throw InputError(fmt::format("{}, line {}, column {}: {}{}", name_,
                                 std::count(before.begin(), before.end(), '\n') + 1, column + 1, why,
                                 why.ends_with('?') ? "" : "."));
  }

  std::string_view text_, name_;
  std::size_t consumed_ = 0, count_ = 0;
  Json root_;
  std::vector<Json*> open_;
  std::string key_;
};

void append_indented(const Json& value, std::size_t depth, std::string& text) {
  const auto is_nested = [](const Json& item) { return item.is_structured(); };
  if (!value.is_structured() || value.empty() ||
      (value.is_array() && std::none_of(value.begin(), value.end(), is_nested))) {
    text += on_one_line(value);
    return;
  }
  std::vector<Json::const_iterator> items;
  for (auto item = value.begin(); item != value.end(); ++item) items.push_back(item);
  if (value.is_object()) {
    const auto rank = [&](const Json::const_iterator& item) {
      return item.key() == "version" || item.key() == "type" ? 0 : is_nested(*item) ? 2 : 1;
    };
    std::stable_sort(items.begin(), items.end(),
                     [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  }
  text += value.is_object() ? '{' : '[';
  for (const auto& item : items) {
    text += &item == items.data() ? "\n" : ",\n";
    text.append(2 * depth + 2, ' ');
    if (value.is_object()) text += on_one_line(item.key()) + ": ";
    append_indented(*item, depth + 1, text);
  }
  text += '\n';
  text.append(2 * depth, ' ');
  text += value.is_object() ? '}' : ']';
}

}  // namespace

Json parse_json(std::string_view text, std::string_view name) {
  if (trimmed(text).empty()) throw InputError(fmt::format("{}: the file is empty.", name));
  return StrictBuilder(text, name).build();
}

std::string on_one_line(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string format_json(const Json& value) {
  std::string text;
  append_indented(value, 0, text);
  return text + '\n';
}

std::string brief_json(const Json& value) {
  constexpr std::size_t most_items = 8, longest = 80;
  if (value.is_string()) return in_quotes(value.get_ref<const std::string&>());
  if (value.size() > most_items) {
    return fmt::format("{} of {} entries", value.is_array() ? "a list" : "an object", value.size());
  }
  const std::string text = on_one_line(value);
  return text.size() > longest ? printable(text.substr(0, longest)) + "..." : text;
}

void require_version(const Json& document, int newest, std::string_view name) {
  const auto refuse = [&](const std::string& why) { throw InputError(fmt::format("{}: {}.", name, why)); };
  if (!document.is_object())
    refuse(fmt::format("the file holds {}, but must hold an object in braces", brief_json(document)));
  if (!document.contains("version"))
    refuse(fmt::format(R"(the key "version" is missing. Add "version": {})", newest));
  const Json& version = document["version"];
  const double number = version.is_number() ? version.get<double>() : 0;
  if (number > newest) {
    refuse(fmt::format(
        "its format version {} is newer than version {}, which this Colonnade reads. Use a newer Colonnade",
        brief_json(version), newest));
  }
  if (number < 1 || number != std::floor(number))
    refuse(fmt::format("version is {}, but must be the number {}", brief_json(version), newest));
}

Json read_json_file(const std::filesystem::path& file) {
  return parse_json(decode_text(read_bytes(file, limits::file_bytes), file.string()), file.string());
}

std::optional<Json> read_versioned(const std::filesystem::path& file) {
  try {
    Json document = read_json_file(file);
    if (document.contains("version")) return document;
  } catch (const InputError&) {
  }
  return {};
}

}  // namespace colonnade
