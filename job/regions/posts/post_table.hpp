// The tables of posts that people save.
#pragma once

#include "job/regions/posts/post_file.hpp"

namespace colonnade {

/// The text is let go once it has been parsed. A column that might have mattered, and is passed over, leaves
/// a warning with `files`.
PostFile read_post_table(InputText text, const JsonOptions& keys, InputFiles& files,
                         const PostsWanted& wanted);

}  // namespace colonnade
