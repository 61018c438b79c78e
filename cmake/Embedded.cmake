# The schema and the job templates are compiled into the program.
function(colonnade_embed variable file)
  file(READ ${file} text)
  set(${variable} "${text}" PARENT_SCOPE)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
endfunction()

colonnade_embed(schema schema/job.schema.json)
colonnade_embed(lens job/templates/lens.json)
colonnade_embed(round_lens job/templates/round-lens.json)
colonnade_embed(coupler job/templates/coupler.json)
configure_file(job/embedded.cpp.in embedded.cpp @ONLY)
target_sources(colonnade_job PRIVATE ${PROJECT_BINARY_DIR}/embedded.cpp)
