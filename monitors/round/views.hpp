// Lines, maps and far fields of a body of revolution as groups of the fields file, and the standard views
// that a report draws without solving anything.
#pragma once

#include "monitors/recorder.hpp"
#include "monitors/round/spot.hpp"

namespace colonnade {

/// Each method fills the group, and gives the result the place and height of the peak.
class BodyRecorder : public Recorder {
 public:
  BodyRecorder(const SolvedRound& body, FieldsFile* file, const std::string& path, const std::string& type)
      : Recorder(file, path, type), body_(body), file_(file), path_(path) {}

  void line(SpacePoint from, SpacePoint to, Index count, MonitorResult& result);
  /// In the plane z = 0.
  void map(const Progression& x, const Progression& y, MonitorResult& result);
  /// With a count of 0, it resolves the narrowest lobe.
  void far_field(Interval angles, Index count, MonitorResult& result);

 private:
  /// An array of this shape, a row at a time or a part of one.
  void fields(const std::vector<Index>& shape, const std::function<SpacePoint(Index)>& point,
              MonitorResult& result);

  const SolvedRound& body_;
  FieldsFile* file_;
  std::string path_;
};

/// The near field and the far field.
void record_body_views(const SolvedRound& body, FieldsFile& file, const std::string& path);
/// They follow the spots of `figures`, and with none they stay at the focus.
void record_spot_views(const SolvedRound& body, const AiryLens& lens,
                       const std::optional<LensFigures>& figures, FieldsFile& file, const std::string& path);

}  // namespace colonnade
