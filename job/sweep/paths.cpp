#include "job/sweep/paths.hpp"

#include <fmt/format.h>

#include <charconv>
#include <optional>

#include "job/reading/names.hpp"
#include "job/reading/text.hpp"
#include "job/sweep/axes.hpp"

namespace colonnade {
namespace {

using Pointer = Json::json_pointer;

std::string_view first_word(std::string_view path) {
  return path.substr(0, path.find('.'));
}

std::optional<std::size_t> index_in(std::string_view word) {
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), index);
  return error == std::errc() && end == word.data() + word.size() ? std::optional(index) : std::nullopt;
}

/// The longest key that `rest` starts with, since the name of a material or a monitor may hold dots.
std::optional<std::string> leading_key(const Json& object, std::string_view rest) {
  for (std::size_t end = rest.size(); end != rest.npos && end > 0; end = rest.rfind('.', end - 1)) {
    if (std::string key(rest.substr(0, end)); object.contains(key)) return key;
  }
  return {};
}

bool is_inherited(std::string_view key) {
  return key == "wavelength" || key == "source" || key == "objective";
}

class PathWalk {
 public:
  PathWalk(Json& job, const std::string& path) : job_(job), path_(path) {}

  PathTargets find() {
    if (path_.empty() || path_.starts_with('.') || path_.ends_with('.') || path_.find("..") != path_.npos)
      refuse("a path names a number with dots, such as design.0.y.1.");
    const std::string key(first_word(path_));
    if (key == "version" || key == "optimizer" || key == "free")
      refuse("a sweep only simulates, so that would change nothing.");
    if (key == "solver") job_.emplace("solver", Json::object());
    if (key == "edge_bias" || key == "cases") job_.emplace("cases", Json::array({Json::object()}));
    if (key == "edge_bias") {
      if (job_.value("design", Json::array()).empty())
        refuse("the job has no \"design\" whose edges it could move.");
      for (std::size_t i = 0; i < job_["cases"].size(); ++i) walk(Pointer("/cases") / i, path_);
    } else if (is_inherited(key)) {
      walk_inherited(key);
    } else {
      walk(Pointer(), path_);
    }
    return std::move(targets_);
  }

 private:
  [[noreturn]] void refuse(const std::string& why) const { refuse_axis(path_, why); }

  /// A case's own source or objective follows if it is of the same type, or has that key too.
  void walk_inherited(const std::string& key) {
    std::vector<Pointer> owners;
    if (job_.contains(key)) owners.emplace_back();
    for (std::size_t i = 0; job_.contains("cases") && i < job_["cases"].size(); ++i) {
      if (job_["cases"][i].contains(key)) owners.push_back(Pointer("/cases") / i);
    }
    if (owners.empty()) owners.emplace_back();
    const std::string inner(
        first_word(std::string_view(path_).substr(std::min(path_.size(), key.size() + 1))));
    const auto has_inner = [&](const Pointer& owner) { return job_.contains(owner / key / inner); };
    const auto holder = std::find_if(owners.begin(), owners.end(), has_inner);
    const auto type_of = [&](const Pointer& owner) {
      return job_.contains(owner / key / "type") ? folded(job_[owner][key]["type"].get<std::string>()) : "";
    };
    const std::string type = type_of(holder == owners.end() ? owners.front() : *holder);
    for (const Pointer& owner : owners) {
      if (has_inner(owner) || type_of(owner) == type) walk(owner, path_);
    }
  }

  void walk(Pointer place, std::string_view rest) {
    while (!rest.empty()) {
      const std::string_view walked =
          std::string_view(path_).substr(0, std::max<std::size_t>(path_.size() - rest.size(), 1) - 1);
      const std::string here = walked.empty() ? "the job" : printable(walked);
      std::string word(first_word(rest));
      spell_out(place, word);
      Json& value = job_[place];
      if (value.is_array()) {
        const std::optional<std::size_t> index = index_in(word);
        if (!index || *index >= value.size()) {
          refuse(fmt::format("{} is a list of length {}, counted from 0, so it has no entry {}.", here,
                             value.size(), in_quotes(word)));
        }
        place /= *index;
      } else if (!value.is_object()) {
        refuse(fmt::format("{} is {}, which has no parts.", here, brief_json(value)));
      } else if (const auto key = leading_key(value, rest)) {
        word = *key;
        place /= word;
      } else if (word == rest) {
        targets_.left_out = true;
        targets_.places.push_back(place / word);
        return;
      } else {
        refuse_key(value, here, word);
      }
      rest.remove_prefix(std::min(rest.size(), word.size() + 1));
    }
    require_number(job_[place]);
    targets_.places.push_back(std::move(place));
  }

  /// Writes what the job leaves implicit at `place`, where the path goes on from there with `word`.
  void spell_out(const Pointer& place, const std::string& word) {
    if (place.empty()) return;
    Json& value = job_[place];
    if (place.parent_pointer() == Pointer("/cases") && is_inherited(word) && job_.contains(word))
      value.emplace(word, job_[word]);
    if (value.is_number() && first_word(path_) == "materials" && index_in(word))
      value = Json::array({value, 0.0});
  }

  [[noreturn]] void refuse_key(const Json& object, const std::string& here, const std::string& word) const {
    std::vector<std::string> keys;
    for (const auto& item : object.items()) keys.push_back(item.key());
    const std::string hint = word.find('[') != word.npos
                                 ? " A path names an entry of a list with a dot, as in design.0.y.1."
                                 : suggestion(word, keys);
    refuse(fmt::format("{} has no key {}.{} Its keys are {}.", here, in_quotes(word), hint, listed(keys)));
  }

  void require_number(const Json& value) const {
    if (value.is_number()) return;
    std::string hint;
    for (const auto& part : value.items()) {
      if (hint.empty() && part.value().is_number())
        hint = fmt::format(" Name a part of it, such as {}.", in_quotes(path_ + "." + part.key()));
    }
    refuse(fmt::format("it is {}, but a path must name a single number.{}", brief_json(value), hint));
  }

  Json& job_;
  const std::string& path_;
  PathTargets targets_;
};

}  // namespace

PathTargets resolve_path(Json& job, const std::string& path) {
  return PathWalk(job, path).find();
}

}  // namespace colonnade
