// Lets the program at the other end of standard input, a socket, step Gazebo Harmonic.
// server.py is that end, and describes the questions and the answers.
//
// Physics waits for each question, and the cameras render only when asked. Gazebo's own Sensors
// system renders on a thread and a schedule of its own, so a ride would not repeat.

#include <unistd.h>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include <gz/plugin/Register.hh>
#include <gz/rendering/DepthCamera.hh>
#include <gz/rendering/RenderingIface.hh>
#include <gz/rendering/Scene.hh>
#include <gz/rendering/Visual.hh>
#include <gz/sim/System.hh>
#include <gz/sim/Util.hh>
#include <gz/sim/components/Actor.hh>
#include <gz/sim/components/ContactSensorData.hh>
#include <gz/sim/components/JointVelocity.hh>
#include <gz/sim/components/JointVelocityCmd.hh>
#include <gz/sim/components/Name.hh>
#include <gz/sim/components/Pose.hh>
#include <gz/sim/rendering/RenderUtil.hh>

namespace p300_nav {

using namespace gz;
namespace components = gz::sim::components;
using Ecm = gz::sim::EntityComponentManager;

// The elements of one name, of which there may be none.
std::vector<sdf::ElementPtr> All(const sdf::ElementPtr &parent, const std::string &name) {
  std::vector<sdf::ElementPtr> found;
  for (auto each = parent->FindElement(name); each; each = each->GetNextElement(name)) {
    found.push_back(each);
  }
  return found;
}

// Depth cameras on the chair, which they do not see. A sensor is one or more of them.
class Cameras {
 public:
  Cameras(const sdf::ElementPtr &sdf, sim::EventManager &events) {
    util_.SetEngineName("ogre2");
    util_.SetHeadlessRendering(true);
    util_.SetEventManager(&events);
    util_.Init();
    scene_ = util_.Scene();
    scene_->SetCameraPassCountPerGpuFlush(6);
    for (const auto &sensor : All(sdf, "sensor")) {
      sensors_.emplace_back();
      for (const auto &view : All(sensor, "view")) sensors_.back().push_back(Make(view));
    }
  }

  // At most once a step, and on each step in which something has come or gone.
  void Follow(const sim::UpdateInfo &info, const Ecm &ecm, sim::Entity chair) {
    util_.UpdateFromECM(info, ecm);
    util_.Update();
    if (auto body = util_.SceneManager().VisualById(chair)) body->SetVisible(false);
  }

  std::vector<float> Depths(int sensor, const math::Pose3d &chair) {
    depths_.clear();
    for (auto &view : sensors_.at(sensor)) view.camera->SetLocalPose(chair * view.mount);
    if (!prepared_) scene_->PreRender();
    prepared_ = true;
    for (auto &view : sensors_[sensor]) view.camera->Render();
    for (auto &view : sensors_[sensor]) view.camera->PostRender();
    return depths_;
  }

  // Before the scene changes.
  void Rest() {
    if (prepared_) scene_->PostRender();
    prepared_ = false;
  }

 private:
  struct View {
    rendering::DepthCameraPtr camera;
    math::Pose3d mount;
    common::ConnectionPtr connection;
  };

  View Make(const sdf::ElementPtr &view) {
    auto camera = scene_->CreateDepthCamera();
    camera->SetImageWidth(view->Get<int>("width"));
    camera->SetImageHeight(view->Get<int>("height"));
    camera->SetAspectRatio(view->Get<double>("aspect"));
    camera->SetHFOV(view->Get<double>("field"));
    camera->SetNearClipPlane(view->Get<double>("near"));
    camera->SetFarClipPlane(view->Get<double>("far"));
    camera->CreateDepthTexture();
    scene_->RootVisual()->AddChild(camera);
    auto keep = [this](const float *depths, unsigned width, unsigned height, unsigned, auto &) {
      depths_.insert(depths_.end(), depths, depths + width * height);
    };
    return {camera, view->Get<math::Pose3d>("mount"), camera->ConnectNewDepthFrame(keep)};
  }

  sim::RenderUtil util_;
  rendering::ScenePtr scene_;
  std::vector<std::vector<View>> sensors_;
  std::vector<float> depths_;
  bool prepared_ = false;
};

// A model or an actor that is put where a person is, and faces the way that they go.
class Figure {
 public:
  Figure(sim::Entity entity, Ecm &ecm) : entity_(entity) {
    pose_ = ecm.Component<components::Pose>(entity)->Data();
    const auto *actor = ecm.Component<components::Actor>(entity);
    if (!(skinned_ = actor)) return;
    ecm.SetComponentData<components::Pose>(entity, math::Pose3d::Zero);
    ecm.CreateComponent(entity, components::TrajectoryPose(pose_));
    if (!actor->Data().AnimationCount()) return;
    ecm.CreateComponent(entity, components::AnimationName(actor->Data().AnimationByIndex(0)->Name()));
    ecm.CreateComponent(entity, components::AnimationTime());
  }

  void Put(double x, double y, Ecm &ecm) {
    const double dx = x - pose_.X(), dy = y - pose_.Y(), step = std::hypot(dx, dy);
    if (step < 1e-5) return;
    pose_.Set(x, y, pose_.Z(), pose_.Roll(), pose_.Pitch(), std::atan2(dy, dx));
    if (!skinned_) return Set<components::Pose>(pose_, ecm);
    Set<components::TrajectoryPose>(pose_, ecm);
    walked_ += std::chrono::microseconds(std::lround(1e6 * kAnimationSecondsAMetre * step));
    Set<components::AnimationTime>(walked_, ecm);
  }

 private:
  template <typename Component>
  void Set(const typename Component::Type &value, Ecm &ecm) {
    if (auto *component = ecm.Component<Component>(entity_)) component->Data() = value;
    ecm.SetChanged(entity_, Component::typeId, sim::ComponentState::PeriodicChange);
  }

  static constexpr double kAnimationSecondsAMetre = 4.2;  // Of the walk that Gazebo ships.

  sim::Entity entity_;
  math::Pose3d pose_;
  bool skinned_;
  std::chrono::steady_clock::duration walked_{0};
};

class Lockstep : public sim::System,
                 public sim::ISystemConfigure,
                 public sim::ISystemUpdate,
                 public sim::ISystemReset {
 public:
  void Configure(const sim::Entity &, const std::shared_ptr<const sdf::Element> &sdf, Ecm &,
                 sim::EventManager &events) override {
    sdf_ = sdf->Clone();
    events_ = &events;
    answers_ = fdopen(dup(STDIN_FILENO), "w");
  }

  // The window's reset button puts the chair back, as if it were carried. The ride goes on.
  void Reset(const sim::UpdateInfo &, Ecm &) override {}

  // It comes after the physics, and is still called while Gazebo is paused.
  void Update(const sim::UpdateInfo &info, Ecm &ecm) override {
    if (!cameras_) Begin(ecm);
    followed_ = ecm.HasNewEntities() || ecm.HasEntitiesMarkedForRemoval();
    if (followed_) cameras_->Follow(info, ecm, chair_);
    if (!info.paused) Measure(std::chrono::duration<double>(info.dt).count(), ecm);
    if (done_ == steps_ || info.paused) Converse(info, ecm);
    for (int side = 0; side < 2; ++side) {
      speed_[side] += (wanted_[side] - speed_[side]) / (steps_ - done_);
      ecm.SetComponentData<components::JointVelocityCmd>(wheels_[side], {speed_[side]});
    }
  }

 private:
  void Begin(Ecm &ecm) {
    const auto named = [&](const std::string &name) {
      return *sim::entitiesFromScopedName(name, ecm).begin();
    };
    chair_ = named("p300_chair");
    floor_ = named("p300_floor::link::floor");
    wheels_[0] = named("p300_chair::left_wheel_joint");
    wheels_[1] = named("p300_chair::right_wheel_joint");
    for (const auto &each : All(sdf_, "hull")) hull_.push_back(named(each->Get<std::string>()));
    for (const auto &each : All(sdf_, "figure")) {
      figures_.emplace_back(named(each->Get<std::string>()), ecm);
    }
    cameras_ = new Cameras(sdf_, *events_);  // Never deleted: the process ends by _exit.
  }

  void Measure(double step_s, Ecm &ecm) {
    ++done_;
    for (int side = 0; side < 2; ++side) {
      const auto &speed = ecm.ComponentDefault<components::JointVelocity>(wheels_[side])->Data();
      if (!speed.empty()) angle_[side] += speed[0] * step_s;
    }
    for (const auto part : hull_) {
      const auto &contacts = ecm.ComponentDefault<components::ContactSensorData>(part)->Data();
      for (const auto &contact : contacts.contact()) touched_ |= contact.collision2().id() != floor_;
    }
  }

  void Converse(const sim::UpdateInfo &info, Ecm &ecm) {
    const auto chair = sim::worldPose(chair_, ecm);
    int sensor = 0;
    do {
      if (sensor && !followed_) cameras_->Follow(info, ecm, chair_);
      followed_ |= sensor;
      Answer(chair, sensor ? cameras_->Depths(sensor - 1, chair) : std::vector<float>());
      if (std::scanf("%d %lf %lf %d", &steps_, &wanted_[0], &wanted_[1], &sensor) != 4) _exit(0);
      for (auto &figure : figures_) {
        double x, y;
        if (std::scanf("%lf %lf", &x, &y) != 2) _exit(0);
        figure.Put(x, y, ecm);
      }
    } while (steps_ == 0);
    cameras_->Rest();
  }

  void Answer(const math::Pose3d &chair, const std::vector<float> &depths) {
    std::fprintf(answers_, "%.9f %.9f %.9f %.9f %.9f %d %d %zu\n", chair.X(), chair.Y(),
                 chair.Yaw(), angle_[0], angle_[1], touched_, done_, depths.size());
    std::fwrite(depths.data(), sizeof(float), depths.size(), answers_);
    if (std::fflush(answers_) != 0) _exit(0);
    touched_ = false;
    done_ = 0;
  }

  sdf::ElementPtr sdf_;
  sim::EventManager *events_ = nullptr;
  Cameras *cameras_ = nullptr;
  FILE *answers_ = nullptr;
  sim::Entity chair_, floor_, wheels_[2];
  std::vector<sim::Entity> hull_;
  std::vector<Figure> figures_;
  double speed_[2] = {0, 0}, wanted_[2] = {0, 0}, angle_[2] = {0, 0};
  int steps_ = 100, done_ = 0;  // First the chair settles on its tyres.
  bool touched_ = false, followed_ = false;
};

}  // namespace p300_nav

GZ_ADD_PLUGIN(p300_nav::Lockstep, gz::sim::System, gz::sim::ISystemConfigure,
              gz::sim::ISystemUpdate, gz::sim::ISystemReset)
