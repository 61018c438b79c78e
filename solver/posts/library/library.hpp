// The cache: a few currents that stand for a post of any size, and each post's response in them.
#pragma once

#include "solver/posts/library/balance.hpp"
#include "solver/posts/library/size_table.hpp"
#include "solver/posts/light/emission.hpp"

namespace colonnade::posts {

class Library {
 public:
  /// For these of the device's posts. The device must outlive it.
  Library(const LibrarySetting& setting, std::span<const Index> posts);
  Library(const Library&) = delete;

  const Currents& currents() const { return currents_; }
  /// Its `shares` takes the number of one of those posts in the device.
  const ResponseTable& responses() const { return responses_; }

  /// The currents as patterns of exp(i m phi), up to the plan's order.
  Patterns sent() const;
  /// The same as they receive: a pattern's load is the sum of its amplitudes times those of the same order
  /// that fall on the post.
  Patterns received() const;
  /// In place, from each post's loads on the patterns of `received` to those on `Currents::slots`.
  void to_slots(Strengths& loads) const;
  /// In place, from each post's currents in `Currents::slots` to its strengths of the patterns of `sent`.
  void to_patterns(Strengths& currents) const;

 private:
  int orders_;
  std::vector<bool> is_tm_;
  Currents currents_;
  std::map<int, SizeTable> tables_;  ///< By kind.
  ResponseTable responses_;
};

/// The different sizes of these posts, in rising order.
std::map<int, std::vector<CountedSize>> sizes_by_kind(const Device& device, std::span<const Index> posts);
/// The most sizes of one kind that the currents are made from.
double sample_count(const PostKind& kind, const Plan& plan);

}  // namespace colonnade::posts
